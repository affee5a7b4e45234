#pragma once

#include <memory>

#include "csound/document/performance.hpp"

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

  [[nodiscard]] Result<std::unique_ptr<Performance>> perform(const Values& values,
                                                             std::uint64_t revision) const;

  /// An instance that has not started.
  [[nodiscard]] Result<std::unique_ptr<Instance>> compile() const {
    return Instance::compile(document_, settings_);
  }

  [[nodiscard]] const Document& document() const { return *document_; }
  [[nodiscard]] const Settings& settings() const noexcept { return settings_; }
  [[nodiscard]] const OrchestraFacts& survey() const { return survey_; }
  [[nodiscard]] const Layout& layout() const noexcept { return layout_; }

 private:
  Program() = default;
  [[nodiscard]] Result<std::unique_ptr<Performance>> bind(std::unique_ptr<Instance> started,
                                                          std::uint64_t revision) const;

  std::shared_ptr<const Document> document_;
  Settings settings_;
  OrchestraFacts survey_;
  Layout layout_;
};

}  // namespace orchard::csound
