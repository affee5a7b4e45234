#pragma once

#include <filesystem>
#include <string>

#include "orchard/error.hpp"

namespace orchard::cli {

/// Copies Csound, its opcode libraries, and every library that they or a plugin of this format
/// need, into `folder`/orchard-runtime. The C and C++ libraries are left to the system.
Result<void> bundle_runtime(const std::string& format, const std::filesystem::path& folder);

}  // namespace orchard::cli
