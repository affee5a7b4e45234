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
  /// A piece of code, as a document with only its orchestra filled in.
  using Code = std::shared_ptr<const Document>;

  explicit TrialCompile(const Program& program) : program_(program) {}

  /// Makes code of `text`, with the files that it includes expanded.
  [[nodiscard]] Result<Code> read(std::string_view text) const;

  /// Tries the code. If it passes, later code may use what it defines.
  Result<CodeFacts> add(const Code& code);

  /// Forgets all the code that has been added.
  void forget();

 private:
  const Program& program_;
  std::unique_ptr<Instance> twin_;
  std::size_t compiles_ = 0;
  std::vector<Code> passed_;
  std::set<std::string> globals_;  // every name in `passed_` that could be a global variable
};

}  // namespace orchard::csound
