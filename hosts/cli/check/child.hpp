#pragma once

#include <functional>
#include <memory>

#include "cli/check/measurements.hpp"

namespace orchard::cli {

struct ChildResult {
  enum class End { finished, crashed, stuck };

  std::shared_ptr<const Measurements> measured;
  End end = End::finished;
  int signal = 0;  ///< the signal of a crash, or 0 if the child exited by itself
};

/// Runs `work` in a child process, which counts as stuck if it does not raise `Measurements::steps`
/// for `step_seconds`, or lasts for `total_seconds`. Fails on Ctrl-C. Either way the child and its
/// process group are gone. The caller must have no other thread.
Result<ChildResult> run_in_child(const std::function<void(Measurements&)>& work,
                                 double step_seconds, double total_seconds);

}  // namespace orchard::cli
