#pragma once

#include <filesystem>
#include <functional>
#include <string>
#include <string_view>

#include "patch/patch.hpp"

// The .orchard format. All are [control].
namespace orchard {

inline constexpr int patch_format_version = 1;

/// A patch, with the name and the text of its file, by which errors find their lines.
struct PatchFile {
  Patch patch;
  std::string name;
  std::string text;
};

Result<PatchFile> read_patch_file(const std::filesystem::path& path);

/// Errors have a line but no file.
Result<Patch> parse_patch(std::string_view text);

/// Equal patches give equal text, with a line for each node and each connection.
std::string format_patch(const Patch& patch);

/// May alter a string that could be a file's name.
using Renamer = std::function<void(std::string&)>;

/// Passes the strings of a node that could name files, other than its "file", to a `Renamer`.
using FileNameVisitor = std::function<void(NodeSpec&, const Renamer&)>;

/// Saves the patch atomically, with its relative paths rewritten to start from the new folder.
Result<void> save_patch(Patch patch, const std::filesystem::path& path,
                        const FileNameVisitor& visit_file_names);

/// Reads a port's value from a number, a string, or a boolean as 1 or 0.
Result<Value> to_value(const Json& json);

/// A node from its object in a patch, or in an `add` command.
Result<NodeSpec> to_node(std::string name, Json object);

/// The first line of `text` that has all of these as whole JSON strings, or else the first that has
/// the first of them, or 0.
int find_json_line(std::string_view text, const std::vector<std::string>& strings);

/// A node's file as a path: from the patch's folder, and with either kind of slash.
std::filesystem::path file_of(const NodeSpec& node, const Patch& patch);

}  // namespace orchard
