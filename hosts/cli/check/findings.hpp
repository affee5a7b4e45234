#pragma once

#include <string_view>
#include <vector>

#include "cli/check/child.hpp"

namespace orchard::cli {

struct Finding {
  std::string_view id;
  bool is_unfit;  ///< or else it is only advice
  Error what;     ///< its hint is the advice
};

/// Those that make it unfit come first.
std::vector<Finding> judge(const Outcome& outcome);

inline bool is_fit(const std::vector<Finding>& findings) {
  return findings.empty() || !findings.front().is_unfit;
}

}  // namespace orchard::cli
