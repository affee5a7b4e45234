#include "engine/file_cache.hpp"

#include <algorithm>

#include "core/errors.hpp"
#include "files/text.hpp"
#include "language/document.hpp"
#include "patch/patch_file.hpp"

namespace orchard {
namespace {

namespace fs = std::filesystem;

constexpr std::uintmax_t small_file_bytes = 1U << 20U;

}  // namespace

FileStamp::FileStamp(fs::path file) : path(std::move(file)) {
  std::error_code ignored;
  time = fs::last_write_time(path, ignored);
  digest = fs::file_size(path, ignored);
  if (digest <= small_file_bytes) digest = std::hash<std::string>()(read_bytes(path).value_or(""));
}

const FileCache::DocumentItem& FileCache::document(const fs::path& path, bool allow_system) {
  auto& item = documents_[path];
  if (!item) {
    std::vector<fs::path> files;
    auto read = csound::read_document(path, allow_system, files);
    item = std::make_shared<DocumentItem>(
        DocumentItem{std::move(read), std::vector<FileStamp>(files.begin(), files.end())});
  }
  return *item;
}

const FileCache::Item<PatchFile>& FileCache::patch(const fs::path& path) {
  auto& item = patches_[path];
  if (!item) {
    FileStamp stamp(path);
    item = std::make_shared<Item<PatchFile>>(
        Item<PatchFile>{read_patch_file(path), {std::move(stamp)}});
  }
  return *item;
}

FileStamp FileCache::stamp(const fs::path& path) const {
  if (const auto found = patches_.find(path); found != patches_.end())
    return found->second->files.front();
  for (const auto& [name, item] : documents_) {
    const auto found = std::ranges::find(item->files, path, &FileStamp::path);
    if (found != item->files.end()) return *found;
  }
  return FileStamp(path);
}

void FileCache::add_missing(const FileCache& other) {
  documents_.insert(other.documents_.begin(), other.documents_.end());
  patches_.insert(other.patches_.begin(), other.patches_.end());
}

}  // namespace orchard
