#pragma once

#include <array>
#include <optional>
#include <string>
#include <string_view>
#include <utility>

#include "orchard/event.hpp"

namespace orchard::csound {

/// Room for any score event, with a line end and a zero after it.
using ScoreBuffer = std::array<char, max_event_bytes + 2>;

/// Copies score lines into `clean`, without their comments, in the form that Csound reads while it
/// plays. Returns why they cannot be sent, or null. Csound itself would read past the end of an
/// open string, and would compile anything in braces. [any]
const char* clean_score(std::string_view lines, ScoreBuffer& clean) noexcept;

/// Takes the first field off a score line that has no comments: a string with its quotes, or all up
/// to the next space. Gives an empty field at the end of the line. [any]
std::string_view take_score_field(std::string_view& line) noexcept;

/// The name in `name value`, and all that follows the one space after it. [any]
std::pair<std::string_view, std::string_view> split_channel_line(std::string_view line) noexcept;

/// What can be known of a score from Csound's sorted form of it.
struct ScoreFacts {
  double seconds = 0;
  bool has_notes = false;
  int opening_tables = 0;  ///< `f` statements at time 0, ahead of everything else
};

/// [control], in the C locale.
ScoreFacts study_sorted_score(std::string_view sorted);

/// Rewrites a sorted score so that it never ends. Notes that are meant to stay on are made endless
/// too: those of ten minutes or more, and in an effect those that end last. Gives nothing if there
/// are such notes and the code reads a note's duration, since lengthening them would change the
/// sound. [control], in the C locale.
std::optional<std::string> make_endless(std::string_view sorted, bool is_effect,
                                        bool reads_duration);

}  // namespace orchard::csound
