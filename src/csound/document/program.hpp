#pragma once

#include <memory>

#include "csound/document/performance.hpp"
#include "csound/opcodes/own_opcodes.hpp"

namespace orchard::csound {

/// A document that is known to compile and start, and the maker of its performances. [control]
class Program : Pinned {
 public:
  struct Loaded {
    std::unique_ptr<Program> program;
    std::unique_ptr<Performance> first;
  };

  /// `values` go by channel name.
  static Result<Loaded> load(std::shared_ptr<const Document> document, const Settings& settings,
                             const Values& values);

  /// Makes and starts another performance, whose header sees `values`.
  [[nodiscard]] Result<std::unique_ptr<Performance>> perform(const Values& values,
                                                             std::uint64_t revision) const;

  /// An instance that has not started.
  [[nodiscard]] Result<std::unique_ptr<Instance>> compile() const {
    return Instance::compile(document_, settings_, own_opcodes());
  }

  [[nodiscard]] const Document& document() const { return *document_; }
  [[nodiscard]] const Settings& settings() const noexcept { return settings_; }
  [[nodiscard]] const OrchestraFacts& facts() const { return facts_; }
  [[nodiscard]] const Layout& layout() const noexcept { return layout_; }

  /// An error if this Csound cannot take code while it plays.
  [[nodiscard]] const Result<void>& live_code_check() const { return live_code_check_; }

 private:
  Program() = default;
  [[nodiscard]] Result<std::unique_ptr<Performance>> bind(std::unique_ptr<Instance> started,
                                                          std::uint64_t revision) const;

  std::shared_ptr<const Document> document_;
  Settings settings_;
  OrchestraFacts facts_;
  Layout layout_;
  Result<void> live_code_check_;
};

}  // namespace orchard::csound
