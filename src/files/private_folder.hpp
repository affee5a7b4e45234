#pragma once

#include <filesystem>
#include <memory>
#include <utility>

#include "core/pinned.hpp"
#include "orchard/error.hpp"

namespace orchard {

/// A new temporary folder that only this user can enter, which is removed with its contents. If the
/// process is killed, the next PrivateFolder to be made removes it. [control]
class PrivateFolder : Pinned {
 public:
  static Result<std::unique_ptr<PrivateFolder>> create();
  ~PrivateFolder();

  [[nodiscard]] const std::filesystem::path& path() const { return path_; }

 private:
  explicit PrivateFolder(std::filesystem::path path) : path_(std::move(path)) {}

  std::filesystem::path path_;
};

}  // namespace orchard
