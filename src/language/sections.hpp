#pragma once

#include <string>
#include <string_view>
#include <vector>

#include "orchard/error.hpp"

namespace orchard::csound {

enum class SectionKind {
  effect_tags,
  instrument_tags,
  widgets,
  options,
  orchestra,
  score,
  text_file,
  coded_file,
  coded_sample,
  coded_midi
};

/// One tagged part of a .csd. It points into the text that was split.
struct Section {
  SectionKind kind;
  std::string_view attributes;  ///< what follows the name in the opening tag
  std::string_view body;
  int line;  ///< of the opening tag, where the body starts

  /// The value of `name="value"`, or nothing.
  [[nodiscard]] std::string attribute(std::string_view name) const;
};

/// The parts of a .csd that Orchard reads, in order. Tags may be in any letter case and may share a
/// line. Errors have a line but no file. [control]
Result<std::vector<Section>> split_sections(std::string_view text);

}  // namespace orchard::csound
