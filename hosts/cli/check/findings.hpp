#pragma once

#include <string_view>
#include <vector>

#include "cli/check/child.hpp"

namespace orchard::cli {

struct Finding {
  std::string_view id;
  bool is_unfit;  ///< false if the finding is only advice
  Error what;     ///< its hint is the advice
};

/// Turns measurements into findings. Those that make the sound unfit for real time come first.
std::vector<Finding> collect_findings(const ChildResult& outcome);

inline bool is_fit(const std::vector<Finding>& findings) {
  return findings.empty() || !findings.front().is_unfit;
}

}  // namespace orchard::cli
