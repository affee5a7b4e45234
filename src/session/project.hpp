#pragma once

#include <filesystem>
#include <set>
#include <string>
#include <vector>

#include "engine/registry.hpp"

namespace orchard::session {

/// Decides which files pages may reach: those in the project's folder, and for reading only, those
/// in the libraries.
class Project {
 public:
  using Path = std::filesystem::path;
  enum class Access { read, write };

  struct Entry {
    std::string name;
    std::string path;
    std::string kind;
  };

  /// `folder` must be canonical, with no symbolic links in it.
  explicit Project(Path folder);

  [[nodiscard]] const Path& folder() const { return folder_; }
  [[nodiscard]] const Registry& registry() const { return registry_; }

  /// Where a page's name for a file leads, with all links followed.
  [[nodiscard]] Result<Path> find(const std::string& name, Access access) const;

  /// The page's name for a file, or nothing if it is out of reach.
  [[nodiscard]] std::string name_of(const Path& path) const;

  [[nodiscard]] bool holds(const Path& path) const;

  /// Whether the engine may be made to use a file, or each of `names` from the folder `base`.
  [[nodiscard]] Result<void> check(const Path& path) const;
  [[nodiscard]] Result<void> check(const std::vector<std::string>& names, const Path& base) const;

  /// Lets the engine go on using the files of the patch that the command line named.
  void grant(const std::vector<Path>& files);

  [[nodiscard]] Result<std::vector<Entry>> list(const std::string& name) const;

 private:
  Path folder_;
  Registry registry_;
  std::set<Path> libraries_;
  std::set<Path> granted_;
};

/// "patch", "code" or "sound" by its extension, or nothing.
std::string kind_of(const std::filesystem::path& file);

/// A path in `folder`, named after `stem`, at which nothing exists yet, not even a dangling link.
std::filesystem::path unused_file(const std::filesystem::path& folder, std::string stem,
                                  const std::filesystem::path& extension);

/// A token made of the file's modification time and size, so that it changes when the file does.
std::string version_of(const std::filesystem::path& file);

}  // namespace orchard::session
