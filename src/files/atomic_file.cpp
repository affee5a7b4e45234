#include "files/atomic_file.hpp"

#include <fcntl.h>
#include <sys/stat.h>
#include <unistd.h>

#include <cerrno>
#include <random>
#include <string>
#include <utility>

#include "core/errors.hpp"

namespace orchard {

namespace fs = std::filesystem;

namespace {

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
  file->temporary_ = folder / (".orchard-" + std::to_string(std::random_device()()) + ".part");
#ifdef O_TMPFILE
  if (access("/proc/self/fd", X_OK) == 0) {
    file->descriptor_ = open(folder.c_str(), O_TMPFILE | O_RDWR | O_CLOEXEC, 0666);
  }
#endif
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

}  // namespace orchard
