#pragma once

#include <filesystem>
#include <optional>
#include <string>

#include "orchard/error.hpp"

// The operating-system calls that the standard library lacks. All are [control].
namespace orchard {

std::optional<std::string> environment_variable(const char* name);

/// The folder of the program or library that this code is linked into.
std::filesystem::path binary_folder();

/// Loads a shared library for the rest of the process's life, with its symbols kept private.
Result<void*> open_library(const std::string& name);

void* find_symbol(void* library, const char* name);

/// Raises this thread to real-time priority, if the system lets it.
void ask_for_real_time_priority();

/// Runs `command` in the shell, in `folder`, with two files as its last arguments.
Result<void> run_filter(const std::string& command, const std::filesystem::path& folder,
                        const std::filesystem::path& input, const std::filesystem::path& output);

}  // namespace orchard
