#pragma once

#include <filesystem>
#include <string>
#include <string_view>

#include "patch/patch.hpp"

// The .orchard format. All are [control].
namespace orchard {

inline constexpr int patch_format_version = 1;

/// Errors have a line but no file.
Result<Patch> parse_patch(std::string_view text);

/// Equal patches give equal text, with a line for each node and each connection.
std::string format_patch(const Patch& patch);

/// Atomically, with its paths made relative to the new place.
Result<void> save_patch(Patch patch, const std::filesystem::path& path);

/// The first line of `text` that has all of these as whole JSON strings, or else the first that has
/// the first of them, or 0.
int find_json_line(std::string_view text, const std::vector<std::string>& strings);

/// `text` in quotes, as JSON.
std::string json_string(const std::string& text);

/// An option's JSON text as a list of lists of numbers, or nothing if it is not one.
std::optional<std::vector<std::vector<double>>> parse_rows(const std::string& json);

/// A node's file as a path: from the patch's folder, and with either kind of slash.
std::filesystem::path file_of(const NodeSpec& node, const Patch& patch);

}  // namespace orchard
