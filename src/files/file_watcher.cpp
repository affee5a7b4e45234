#include "files/file_watcher.hpp"

#include <utility>

namespace orchard {

FileWatcher::Stamp FileWatcher::stamp(const std::filesystem::path& file) {
  // A missing file has a stamp too: both calls then give fixed values.
  std::error_code ignored;
  return {std::filesystem::last_write_time(file, ignored),
          std::filesystem::file_size(file, ignored)};
}

void FileWatcher::watch(std::span<const std::filesystem::path> files) {
  const auto known = std::exchange(stamps_, {});
  for (const auto& file : files)
    stamps_[file] = known.contains(file) ? known.at(file) : stamp(file);
}

bool FileWatcher::poll() {
  bool changed = false;
  for (auto& [file, last] : stamps_) {
    const Stamp current = stamp(file);
    changed = std::exchange(last, current) != current || changed;
  }
  return std::exchange(is_changing_, changed) && !changed;
}

}  // namespace orchard
