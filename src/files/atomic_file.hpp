#pragma once

#include <cstdint>
#include <filesystem>
#include <functional>
#include <memory>
#include <string_view>

#include "core/pinned.hpp"
#include "orchard/error.hpp"

namespace orchard {

/// A file that takes its name only on `commit`. Until then the old file stays whole, and where the
/// system allows it the new one has no name at all, so even a kill leaves nothing. [control]
class AtomicFile : Pinned {
 public:
  static Result<std::unique_ptr<AtomicFile>> create(const std::filesystem::path& path);
  ~AtomicFile();

  [[nodiscard]] int descriptor() const { return descriptor_; }
  Result<void> write(std::string_view bytes);
  /// Moves the file position, as `lseek` does.
  [[nodiscard]] std::int64_t seek(std::int64_t offset, int origin) const;
  Result<void> commit();

  /// Gives the file its name while it is still being written. An older file of that name is kept,
  /// with a number before its extension. Returns the older file's new path, or an empty one.
  Result<std::filesystem::path> publish();

 private:
  AtomicFile() = default;
  [[nodiscard]] tl::unexpected<Error> failure() const;
  Result<void> link();
  Result<void> rename();

  std::filesystem::path name_;    // as the user gave it
  std::filesystem::path target_;  // with symbolic links resolved
  std::filesystem::path temporary_;
  bool named_ = false;
  bool is_published_ = false;
  int descriptor_ = -1;
};

/// Replaces a file's contents atomically. [control]
Result<void> write_file(const std::filesystem::path& path, std::string_view bytes);

/// Writes a folder atomically. `fill` writes into an empty folder, whose files then replace those
/// at `path` in one step, or one straight after another on a file system that cannot do that. Other
/// files at `path` stay. [control]
Result<void> write_folder(const std::filesystem::path& path,
                          const std::function<Result<void>(const std::filesystem::path&)>& fill);

}  // namespace orchard
