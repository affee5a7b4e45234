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
  std::optional<std::string> text = {};  ///< in the place of the source's own, if given
};

/// By path inside the plugin.
using Assets = std::map<std::string, Asset>;

/// A description with its files: what every instance of one plugin shares. An exported binary is
/// the generic one, then the files, the manifest, the manifest's size and a mark. [control]
class PluginBundle : Pinned {
 public:
  /// For a document that stays where it is, at `description.entry`.
  explicit PluginBundle(Description description) : manifest_{std::move(description), {}} {}

  /// Reads only the manifest. Gives null if the binary carries none.
  static Result<std::unique_ptr<PluginBundle>> open(const std::filesystem::path& binary);

  static Result<void> write(AtomicFile& to, const std::filesystem::path& generic_binary,
                            const Description& description, const Assets& assets);

  /// [any]
  [[nodiscard]] const Description& description() const noexcept { return manifest_.description; }

  /// Where its paths start. The first call unpacks its files into a private folder, which lasts as
  /// long as this does. Any thread may call it.
  Result<std::filesystem::path> folder();

 private:
  Manifest manifest_;
  std::ifstream binary_;  // kept open, since an export may replace the file meanwhile
  std::uint64_t files_end_ = 0;
  std::mutex mutex_;
  std::unique_ptr<PrivateFolder> unpacked_;
};

}  // namespace orchard::plugin
