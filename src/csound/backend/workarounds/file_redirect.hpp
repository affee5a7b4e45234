#pragma once

#include <array>

#include "csound/backend/context.hpp"

// Csound looks for a relative path in the working directory first, which belongs to the host, and
// it reads options from `.csound6rc`. This makes it look beside the document first, and keeps it
// from reading that file.
//
// It rests on Csound opening its own files through three entries of each instance's table of
// functions. With another version, no instance is made, and the error says why.
namespace orchard::csound {

using PathBuffer = std::array<char, 4096>;

/// [control]
Result<void> redirect_files(Context& context);

/// `name` in the first of the document's folders that has it, written to `path`, or else `name`
/// itself. Only after `redirect_files`. [any]
const char* resolve_path(const Context& context, const char* name, PathBuffer& path) noexcept;

}  // namespace orchard::csound
