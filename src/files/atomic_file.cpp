#include "files/atomic_file.hpp"

#include <fcntl.h>
#include <sys/stat.h>
#include <unistd.h>

#include <cerrno>
#include <cstdio>
#include <random>
#include <string>
#include <utility>

#include "core/errors.hpp"
#include "files/leftovers.hpp"

namespace orchard {

namespace fs = std::filesystem;

namespace {

constexpr std::string_view part_kind = ".orchard";

fs::path part_in(const fs::path& folder) {
  return folder / (own_prefix(part_kind) + std::to_string(std::random_device()()) + ".part");
}

#ifdef _WIN32
bool can_write(const fs::path& path) { return _waccess(path.c_str(), W_OK) == 0; }
int flush(int descriptor) { return _commit(descriptor); }
int open_new(const fs::path& path) {
  return _wopen(path.c_str(), O_CREAT | O_EXCL | O_RDWR | O_BINARY | O_NOINHERIT, 0666);
}
#else
bool can_write(const fs::path& path) { return access(path.c_str(), W_OK) == 0; }
int flush(int descriptor) { return fsync(descriptor); }
int open_new(const fs::path& path) {
  return open(path.c_str(), O_CREAT | O_EXCL | O_RDWR | O_CLOEXEC, 0666);
}
#endif

/// Swaps two paths atomically. Returns false where the system or the file system cannot.
bool exchange([[maybe_unused]] const fs::path& one, [[maybe_unused]] const fs::path& other) {
#ifdef RENAME_EXCHANGE
  return renameat2(AT_FDCWD, one.c_str(), AT_FDCWD, other.c_str(), RENAME_EXCHANGE) == 0;
#else
  return false;
#endif
}

/// Hard-links into `to` each file of `from` that `to` lacks.
void link_the_rest(const fs::path& from, const fs::path& to, std::error_code& error) {
  for (fs::recursive_directory_iterator entry(from, error);
       !error && entry != fs::recursive_directory_iterator();) {
    const fs::path place = to / entry->path().lexically_relative(from);
    std::error_code ignored;
    if (fs::is_directory(entry->symlink_status(ignored))) {
      fs::create_directory(place, error);
    } else if (!fs::exists(fs::symlink_status(place, ignored))) {
      fs::create_hard_link(entry->path(), place, error);
    }
    if (!error) entry.increment(error);
  }
}

/// Takes the files that are in `from` to the same places in `to`.
void move_each(const fs::path& from, const fs::path& to, std::error_code& error) {
  for (fs::recursive_directory_iterator entry(from, error);
       !error && entry != fs::recursive_directory_iterator();) {
    const fs::path place = to / entry->path().lexically_relative(from);
    if (fs::is_directory(entry->symlink_status(error))) {
      fs::create_directory(place, error);
    } else {
      fs::rename(entry->path(), place, error);
    }
    if (!error) entry.increment(error);
  }
}

}  // namespace

Result<std::unique_ptr<AtomicFile>> AtomicFile::create(const fs::path& path) {
  std::unique_ptr<AtomicFile> file(new AtomicFile);
  std::error_code error;
  file->name_ = path;
  file->target_ = fs::weakly_canonical(fs::absolute(path, error), error);
  if (error) return fail("cannot write it: " + error.message(), path.string());

  const fs::file_status old = fs::status(file->target_, error);
  const bool replaces = fs::exists(old);
  if (replaces && !fs::is_regular_file(old)) {
    return fail("cannot write it: it is not a regular file", path.string());
  }
  if (replaces && !can_write(file->target_)) return file->failure();

  const fs::path folder = file->target_.parent_path();
  file->temporary_ = part_in(folder);
#ifdef O_TMPFILE
  if (access("/proc/self/fd", X_OK) == 0) {
    file->descriptor_ = open(folder.c_str(), O_TMPFILE | O_RDWR | O_CLOEXEC, 0666);
  }
#endif
  // Listing a large folder is slow, and an unnamed file hardly ever leaves anything behind. So a
  // new unnamed file skips the search for leftovers.
  if (replaces || file->descriptor_ < 0) remove_leftovers(folder, part_kind);
  if (file->descriptor_ < 0) {
    file->descriptor_ = open_new(file->temporary_);
    if (file->descriptor_ < 0) return file->failure();
    file->named_ = true;
  }
#ifndef _WIN32
  if (replaces) fchmod(file->descriptor_, static_cast<mode_t>(old.permissions() & fs::perms::all));
#endif
  return file;
}

AtomicFile::~AtomicFile() {
  if (descriptor_ >= 0) close(descriptor_);
  std::error_code ignored;
  if (named_) fs::remove(temporary_, ignored);
}

Result<void> AtomicFile::write(std::string_view bytes) {
  while (!bytes.empty()) {
    const ssize_t count = ::write(descriptor_, bytes.data(), bytes.size());
    if (count < 0 && errno == EINTR) continue;
    if (count < 0) return failure();
    bytes.remove_prefix(static_cast<std::size_t>(count));
  }
  return {};
}

std::int64_t AtomicFile::seek(std::int64_t offset, int origin) const {
#ifdef _WIN32
  return _lseeki64(descriptor_, offset, origin);
#else
  return lseek(descriptor_, offset, origin);
#endif
}

Result<void> AtomicFile::link() {
#ifdef O_TMPFILE
  const std::string self = "/proc/self/fd/" + std::to_string(descriptor_);
  if (!named_ &&
      linkat(AT_FDCWD, self.c_str(), AT_FDCWD, temporary_.c_str(), AT_SYMLINK_FOLLOW) != 0) {
    return failure();
  }
#endif
  named_ = true;
  return {};
}

Result<void> AtomicFile::rename() {
  std::error_code error;
  fs::rename(temporary_, target_, error);
  if (error) return fail("cannot write it: " + error.message(), name_.string());
  named_ = false;
  return {};
}

Result<void> AtomicFile::commit() {
  if (flush(descriptor_) != 0 && errno != EINVAL) return failure();
  if (is_published_) return {};
  ORCHARD_TRY(link());
  close(std::exchange(descriptor_, -1));  // Windows does not rename an open file
  return rename();
}

Result<fs::path> AtomicFile::publish() {
  ORCHARD_TRY(link());
  std::error_code error;
  fs::path kept;
  // An empty file, such as mktemp makes, has nothing to lose.
  if (fs::exists(target_, error) && !fs::is_empty(target_, error)) {
    for (int number = 1; kept.empty() || fs::exists(fs::symlink_status(kept, error)); ++number) {
      kept = fs::path(target_).replace_extension(std::to_string(number));
      kept += target_.extension();
    }
    fs::rename(target_, kept, error);
    if (error) return fail("cannot move the older file: " + error.message(), name_.string());
  }
  ORCHARD_TRY(rename());
  is_published_ = true;
  return kept;
}

tl::unexpected<Error> AtomicFile::failure() const {
  return fail("cannot write it: " + system_cause(errno), name_.string());
}

Result<void> write_file(const fs::path& path, std::string_view bytes) {
  auto file = AtomicFile::create(path);
  ORCHARD_TRY(file);
  ORCHARD_TRY((*file)->write(bytes));
  return (*file)->commit();
}

Result<void> write_folder(const fs::path& path,
                          const std::function<Result<void>(const fs::path&)>& fill) {
  std::error_code error;
  const auto failure = [&] { return fail("cannot write it: " + error.message(), path.string()); };
  const fs::path target = fs::weakly_canonical(fs::absolute(path, error), error);
  if (error) return failure();
  remove_leftovers(target.parent_path(), part_kind);
  // The draft is one level down, so that a host that scans for plugins does not take it for one.
  const fs::path part = part_in(target.parent_path());
  const fs::path draft = part / "new";

  const auto attempt = [&]() -> Result<void> {
    fs::create_directories(draft, error);
    if (error) return failure();
    if (auto filled = fill(draft); !filled) {
      std::string& file = filled.error().file;
      if (file.starts_with(draft.string())) file.replace(0, draft.string().size(), path.string());
      return filled;
    }
    if (!fs::exists(target, error)) {
      fs::rename(draft, target, error);
    } else {
      link_the_rest(target, draft, error);
      if (error || !exchange(draft, target)) move_each(draft, target, error);
    }
    if (error) return failure();
    return {};
  };
  auto outcome = attempt();
  fs::remove_all(part, error);
  return outcome;
}

}  // namespace orchard
