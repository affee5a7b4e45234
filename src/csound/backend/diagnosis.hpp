#pragma once

#include <string>
#include <string_view>
#include <vector>

#include "language/document.hpp"

// Turns what Csound printed into one error at a line of the user's own file. All are [control].
namespace orchard::csound {

struct Context;

/// For a failure to compile, start or perform, in `context`.
Error diagnose_orchestra(std::string_view log, const Document& document, const Context& context);

/// For a failure to read the score.
Error diagnose_score(std::string_view log, const Document& document);

/// Csound's line numbers drift after expressions and long strings. This gives the place of the
/// nearest line that holds all of `keys` as words, or of `line` itself.
Place locate(const Source& source, int line, const std::vector<std::string>& keys);

}  // namespace orchard::csound
