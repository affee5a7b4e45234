#pragma once

#include <filesystem>
#include <fstream>
#include <memory>
#include <mutex>
#include <string>

#include "files/atomic_file.hpp"
#include "files/private_folder.hpp"
#include "plugin/runtime/records.hpp"

namespace orchard::plugin {

/// One of the files that a plugin carries.
struct Asset {
  std::filesystem::path source;
  std::optional<std::string> text = {};  ///< if given, replaces the contents of `source`
};

/// A plugin's files, by their paths inside the plugin.
using Assets = std::map<std::string, Asset>;

/// A plugin's description and files, which all of its instances share. An exported binary consists
/// of the generic binary, the files, the manifest, the manifest's size and a signature. [control]
class PluginBundle : Pinned {
 public:
  /// Makes a bundle with no files, for a document that is read in place from `description.entry`.
  explicit PluginBundle(Description description) : manifest_{std::move(description), {}} {}

  /// Reads only the manifest. Gives null if the binary carries none.
  static Result<std::unique_ptr<PluginBundle>> open(const std::filesystem::path& binary);

  static Result<void> write(AtomicFile& to, const std::filesystem::path& generic_binary,
                            const Description& description, const Assets& assets);

  /// [any]
  [[nodiscard]] const Description& description() const noexcept { return manifest_.description; }

  /// The folder that the description's paths are relative to. The first call unpacks the files into
  /// a private folder, which lasts as long as the bundle. Any thread may call it.
  Result<std::filesystem::path> folder();

 private:
  Manifest manifest_;
  std::ifstream binary_;  // kept open, since an export may replace the file meanwhile
  std::uint64_t files_end_ = 0;
  std::mutex mutex_;
  std::unique_ptr<PrivateFolder> unpacked_;
};

}  // namespace orchard::plugin
