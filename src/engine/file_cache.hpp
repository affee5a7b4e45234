#pragma once

#include <filesystem>
#include <map>
#include <memory>
#include <string>
#include <vector>

#include "patch/patch_file.hpp"

namespace orchard {

namespace csound {
struct Document;
}

/// Identifies the version of a file that was read, so that a change to it can be noticed.
struct FileStamp {
  explicit FileStamp(std::filesystem::path file);
  bool operator==(const FileStamp&) const = default;

  std::filesystem::path path;
  std::filesystem::file_time_type time;
  std::size_t digest = 0;  ///< of a small file's contents, since two saves can share a time
};

/// Reads each document and patch once. A pool and a list of cues keep a copy, so that a file which
/// changes reaches no voice and no cue until a reload. Copies share what has been read. [control]
class FileCache {
 public:
  template <typename Content>
  struct Item {
    Result<Content> content;
    std::vector<FileStamp> files;  ///< the files that were read, even if reading failed
  };
  using DocumentItem = Item<std::shared_ptr<const csound::Document>>;

  const DocumentItem& document(const std::filesystem::path& path, bool allow_system);
  const Item<PatchFile>& patch(const std::filesystem::path& path);

  /// The file as it was when this cache read it, or else as it is now.
  [[nodiscard]] FileStamp stamp(const std::filesystem::path& path) const;

  /// Adds the items that `other` has and this cache lacks.
  void add_missing(const FileCache& other);

 private:
  std::map<std::filesystem::path, std::shared_ptr<const DocumentItem>> documents_;
  std::map<std::filesystem::path, std::shared_ptr<const Item<PatchFile>>> patches_;
};

}  // namespace orchard
