#pragma once

#include <array>
#include <string_view>

#include "orchard/event.hpp"

namespace orchard::csound {

/// Room for any score event, with a line end and a zero after it.
using ScoreBuffer = std::array<char, max_event_bytes + 2>;

/// Copies score lines into `clean`, less their comments, in the form that Csound reads while it
/// plays. Returns why they cannot be sent, or null. Csound itself would read past the end of an
/// open string, and would compile anything in braces. [any]
const char* clean_score(std::string_view lines, ScoreBuffer& clean) noexcept;

/// What can be known of a score from Csound's sorted form of it.
struct ScoreFacts {
  double seconds = 0;
  int opening_tables = 0;  ///< `f` statements at time 0, ahead of everything else
};

/// [control], in the C locale.
ScoreFacts study_sorted_score(std::string_view sorted);

}  // namespace orchard::csound
