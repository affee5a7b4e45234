#pragma once

#include <memory>
#include <set>
#include <string_view>
#include <vector>

#include "csound/document/program.hpp"

namespace orchard::csound {

/// Tries code on a silent twin of a performance. A failed compile can leave an instance with half
/// an opcode, so only code that has passed here may reach the one that plays. [control]
class TrialCompile {
 public:
  /// Only its orchestra is filled in.
  using Code = std::shared_ptr<const Document>;

  explicit TrialCompile(const Program& program) : program_(program) {}

  /// Writes in the files that `text` includes.
  [[nodiscard]] Result<Code> read(std::string_view text) const;

  /// If it passes, later code may use what it defines.
  Result<CodeFacts> add(const Code& code);

  /// Goes back to the document alone.
  void forget();

 private:
  const Program& program_;
  std::unique_ptr<Instance> twin_;
  std::size_t compiles_ = 0;
  std::vector<Code> passed_;
  std::set<std::string> globals_;  // every name in `passed_` that could be one
};

}  // namespace orchard::csound
