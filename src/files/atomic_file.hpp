#pragma once

#include <filesystem>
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
  Result<void> commit();

 private:
  AtomicFile() = default;
  [[nodiscard]] tl::unexpected<Error> failure() const;

  std::filesystem::path name_;    // as the user gave it
  std::filesystem::path target_;  // behind any links
  std::filesystem::path temporary_;
  bool named_ = false;
  int descriptor_ = -1;
};

/// [control]
Result<void> write_file(const std::filesystem::path& path, std::string_view bytes);

}  // namespace orchard
