#pragma once

#include <filesystem>
#include <string>
#include <vector>

#include "orchard/error.hpp"
#include "orchard/settings.hpp"

namespace orchard::plugin {

struct ExportRequest {
  std::filesystem::path input;
  std::string format;  ///< ladspa, lv2, vst3 or clap
  std::filesystem::path folder;
  Values values = {};  ///< defaults that replace the input's own
  std::vector<std::filesystem::path> extra_files = {};
  bool allow_system = false;
  bool fast = false;
};

struct Exported {
  std::filesystem::path path;  ///< of the file or the bundle
  std::filesystem::path binary;
  std::string identifier;
  std::vector<std::filesystem::path> carried;  ///< the files that went in
  std::vector<Error> warnings;
};

/// Loads and briefly plays the input, and then writes its plugin. On failure an older plugin stays
/// as it was. [control]
Result<Exported> export_plugin(const ExportRequest& request);

/// The prebuilt binary that a format's plugins start from. [control]
Result<std::filesystem::path> generic_binary(const std::string& format);

}  // namespace orchard::plugin
