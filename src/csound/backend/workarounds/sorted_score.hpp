#pragma once

#include <string_view>

#include "csound/backend/context.hpp"

// No API gives a score's length or its opening tables, or lets a score be made endless, so this
// reads and replaces the text that Csound's sorter has written.
//
// It rests on that text being the buffer `playscore` among the options, from Csound's allocator and
// in 6.18's format. If the version differs or the buffer is missing, the document is refused with
// an error.
namespace orchard::csound {

/// The text of the score that an instance has read but not started. [control]
Result<std::string_view> read_sorted_score(const Context& context);

/// Puts other text of the same format in its place. [control]
Result<void> replace_sorted_score(Context& context, std::string_view text);

}  // namespace orchard::csound
