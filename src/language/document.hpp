#pragma once

#include <filesystem>
#include <memory>
#include <string>
#include <vector>

#include "files/private_folder.hpp"
#include "language/options.hpp"
#include "language/panel.hpp"
#include "language/source.hpp"

namespace orchard::csound {

/// A .csd, or an .orc with its .sco, as it was when read.
struct Document {
  std::string name;  ///< the path as the user gave it
  Options options;
  Source orchestra;
  Source score;
  Panel panel;

  /// The absolute folders in which relative paths are looked for, in order.
  std::vector<std::string> folders;

  /// Holds embedded files, if there are any.
  std::unique_ptr<PrivateFolder> unpacked;

  /// Folders of opcode libraries to load.
  std::vector<std::string> plugin_folders;
};

/// `files` gains every path that the result depends on, even if reading fails. [control]
Result<std::shared_ptr<const Document>> read_document(const std::filesystem::path& path,
                                                      bool allow_system,
                                                      std::vector<std::filesystem::path>& files);

}  // namespace orchard::csound
