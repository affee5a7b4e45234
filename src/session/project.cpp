#include "session/project.hpp"

#include <fmt/core.h>

#include "core/errors.hpp"
#include "core/strings.hpp"
#include "files/paths.hpp"

namespace orchard::session {
namespace {

namespace fs = std::filesystem;

constexpr std::string_view library_prefix = "library:";

/// The path with all symbolic links resolved. It is empty if a link dangles, since writing through
/// that link could create a file anywhere.
fs::path real(const fs::path& path) {
  if (contains(path.native(), std::string_view("\0", 1))) return {};
  std::error_code error;
  fs::path whole = fs::weakly_canonical(path, error);
  if (error == std::errc::filename_too_long) whole = path.lexically_normal();
  fs::path part;
  for (const fs::path& step : whole) {
    part /= step;
    if (fs::is_symlink(part, error)) return {};
  }
  return whole;
}

/// `path` relative to `folder`, or empty if it is not inside that folder.
fs::path within(const fs::path& folder, const fs::path& path) {
  const fs::path way = path.lexically_relative(folder);
  return way.empty() || *way.begin() == ".." ? fs::path() : way;
}

bool is_hidden(const fs::path& way) {
  return std::any_of(way.begin(), way.end(), [](const fs::path& step) {
    return step != "." && step.native().starts_with('.');
  });
}

tl::unexpected<Error> outside(const std::string& name) {
  return fail("'" + name + "' is outside the project", {}, 0, "copy it into the project's folder");
}

}  // namespace

Project::Project(Path folder) : folder_(std::move(folder)), registry_({}) {
  for (const std::string& type : registry_.names()) {
    if (const auto file = registry_.library_file(type))
      libraries_.insert(real(fs::absolute(*file).parent_path()));
  }
}

Result<fs::path> Project::find(const std::string& name, Access access) const {
  Path base = folder_;
  std::string way = name;
  if (name.starts_with(library_prefix)) {
    if (access == Access::write)
      return fail("the library cannot be changed", name, 0, "copy the sound into the project");
    way.erase(0, library_prefix.size());
    const auto first = registry_.library_file(Path(way).stem().string());
    const auto has_it = [&](const Path& library) { return is_there(library / way); };
    const auto library = std::ranges::find_if(libraries_, has_it);
    if (library == libraries_.end()) return fail("there is no such file in the library", name);
    base = first && first->filename() == way ? real(fs::absolute(*first).parent_path()) : *library;
  }
  Path path = real(base / way);
  const Path found = within(base, path);
  if (found.empty()) return outside(name);
  if (is_hidden(found)) return fail("hidden files are out of reach", name);
  std::error_code ignored;
  if (fs::is_other(path, ignored)) return fail("it is not an ordinary file", name);
  return path;
}

std::string Project::name_of(const Path& path) const {
  const Path found = real(path);
  if (const Path way = within(folder_, found); !way.empty()) return way.string();
  for (const Path& library : libraries_) {
    if (const Path way = within(library, found); !way.empty())
      return std::string(library_prefix) + way.string();
  }
  return {};
}

bool Project::holds(const Path& path) const { return !within(folder_, real(path)).empty(); }

Result<void> Project::check(const Path& path) const {
  if (name_of(path).empty() && !granted_.contains(real(path)))
    return outside(path.filename().string());
  std::error_code ignored;
  if (fs::is_other(path, ignored)) return fail("it is not an ordinary file", path.string());
  return {};
}

Result<void> Project::check(const std::vector<std::string>& names, const Path& base) const {
  for (const std::string& name : names) {
    if (!check(base / name) || !check(base / with_slashes(name))) return outside(name);
  }
  return {};
}

void Project::grant(const std::vector<Path>& files) {
  for (const Path& file : files) granted_.insert(real(file));
  granted_.erase(Path());
}

Result<std::vector<Project::Entry>> Project::list(const std::string& name) const {
  auto folder = find(name, Access::write);
  ORCHARD_TRY(folder);
  std::vector<Entry> entries;
  std::error_code error;
  for (fs::directory_iterator file(*folder, error); !error && file != fs::directory_iterator();
       file.increment(error)) {
    std::error_code ignored;
    const std::string kind = file->is_directory(ignored) ? "folder" : kind_of(file->path());
    const std::string path = within(folder_, file->path()).string();
    if (!kind.empty() && find(path, Access::read))
      entries.push_back({file->path().filename().string(), path, kind});
  }
  if (error) return fail("cannot list it: " + error.message(), name);
  std::ranges::sort(entries, {}, [](const Entry& entry) {
    return std::pair(entry.kind != "folder", to_lower(entry.name));
  });
  return entries;
}

std::string kind_of(const fs::path& file) {
  const std::string ending = to_lower(file.extension().string());
  if (ending == ".orchard") return "patch";
  if (is_one_of(ending, {".csd", ".orc"})) return "code";
  return is_one_of(ending, {".wav", ".flac", ".aif", ".aiff", ".ogg", ".mp3", ".caf", ".w64"})
             ? "sound"
             : "";
}

fs::path unused_file(const fs::path& folder, std::string stem, const fs::path& extension) {
  std::ranges::replace_if(
      stem, [](char c) { return !is_word(c); }, '-');
  fs::path file = folder / (stem + extension.string());
  std::error_code ignored;
  for (int number = 2; fs::exists(fs::symlink_status(file, ignored)); ++number)
    file = folder / (stem + "-" + std::to_string(number) + extension.string());
  return file;
}

std::string version_of(const fs::path& file) {
  std::error_code ignored;
  return fmt::format(
      "{:x}-{:x}",
      static_cast<std::uint64_t>(fs::last_write_time(file, ignored).time_since_epoch().count()),
      fs::file_size(file, ignored));
}

}  // namespace orchard::session
