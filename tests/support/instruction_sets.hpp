#pragma once

#include <gtest/gtest.h>
#include <hwy/targets.h>

namespace orchard::test {

/// Runs `check` with Highway held to each instruction set that this machine has, in turn.
template <typename Check>
void on_each_instruction_set(Check check) {
  for (const std::int64_t target : hwy::SupportedAndGeneratedTargets()) {
    SCOPED_TRACE(hwy::TargetName(target));
    hwy::SetSupportedTargetsForTest(target);
    check();
    hwy::SetSupportedTargetsForTest(0);
  }
}

}  // namespace orchard::test
