#pragma once

#include <string>
#include <string_view>

#include "language/source.hpp"

// Opening a document must not run a command, load native code or open a socket.
namespace orchard::csound {

inline constexpr const char* refusal_cause =
    " is refused: it can run commands, load native code or use the network";
inline constexpr const char* refusal_hint = "if you trust this document, pass --allow-system";

/// Whether the opcode of this name, in Csound or in one of its usual plugins, does any of those.
bool reaches_system(std::string_view opcode);

/// Whether `compilecsd` may be given this file. Csound reads it by itself, and would run a score's
/// program, and write embedded files wherever they say.
bool is_plain_csd(const char* path);

/// The error for a feature that needs --allow-system.
Error refusal(const std::string& feature, const Place& place);

}  // namespace orchard::csound
