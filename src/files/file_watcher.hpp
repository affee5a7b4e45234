#pragma once

#include <cstdint>
#include <filesystem>
#include <map>
#include <span>

namespace orchard {

/// Notices saves by polling each file's time and size, so it does not matter whether an editor
/// writes in place or renames. [control]
class FileWatcher {
 public:
  /// Replaces the set of files, which need not exist. A file that was already in it keeps its last
  /// known state, so a save made during a reload is not missed.
  void watch(std::span<const std::filesystem::path> files);

  /// True once for each change, at the first call that finds the files unchanged since the call
  /// before: by then the editor has finished writing.
  bool poll();

 private:
  struct Stamp {
    std::filesystem::file_time_type time;
    std::uintmax_t size;
    bool operator==(const Stamp&) const = default;
  };
  static Stamp stamp(const std::filesystem::path& file);

  std::map<std::filesystem::path, Stamp> stamps_;
  bool is_changing_ = false;
};

}  // namespace orchard
