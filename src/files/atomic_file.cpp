#include "files/atomic_file.hpp"

#include <fcntl.h>
#include <sys/stat.h>
#include <unistd.h>

#include <cerrno>
#include <random>
#include <string>

#include "core/errors.hpp"

namespace orchard {

namespace fs = std::filesystem;

Result<std::unique_ptr<AtomicFile>> AtomicFile::create(const fs::path& path) {
  std::unique_ptr<AtomicFile> file(new AtomicFile);
  std::error_code error;
  file->name_ = path;
  file->target_ = fs::weakly_canonical(fs::absolute(path, error), error);
  if (error) return fail("cannot write it: " + error.message(), path.string());

  struct stat old {};
  const bool replaces = stat(file->target_.c_str(), &old) == 0;
  if (replaces && !S_ISREG(old.st_mode)) {
    return fail("cannot write it: it is not a regular file", path.string());
  }
  if (replaces && access(file->target_.c_str(), W_OK) != 0) return file->failure();

  const fs::path folder = file->target_.parent_path();
  file->temporary_ = folder / (".orchard-" + std::to_string(std::random_device()()) + ".part");
#ifdef O_TMPFILE
  if (access("/proc/self/fd", X_OK) == 0) {
    file->descriptor_ = open(folder.c_str(), O_TMPFILE | O_RDWR | O_CLOEXEC, 0666);
  }
#endif
  if (file->descriptor_ < 0) {
    file->descriptor_ = open(file->temporary_.c_str(), O_CREAT | O_EXCL | O_RDWR | O_CLOEXEC, 0666);
    if (file->descriptor_ < 0) return file->failure();
    file->named_ = true;
  }
  if (replaces) fchmod(file->descriptor_, old.st_mode & 0777U);
  return file;
}

AtomicFile::~AtomicFile() {
  if (descriptor_ >= 0) close(descriptor_);
  if (named_) unlink(temporary_.c_str());
}

Result<void> AtomicFile::commit() {
  if (fsync(descriptor_) != 0 && errno != EINVAL) return failure();
  if (!named_) {
    const std::string self = "/proc/self/fd/" + std::to_string(descriptor_);
    if (linkat(AT_FDCWD, self.c_str(), AT_FDCWD, temporary_.c_str(), AT_SYMLINK_FOLLOW) != 0) {
      return failure();
    }
    named_ = true;
  }
  if (rename(temporary_.c_str(), target_.c_str()) != 0) return failure();
  named_ = false;
  return {};
}

tl::unexpected<Error> AtomicFile::failure() const {
  return fail("cannot write it: " + system_cause(errno), name_.string());
}

Result<void> write_file(const fs::path& path, std::string_view bytes) {
  auto file = AtomicFile::create(path);
  ORCHARD_TRY(file);
  while (!bytes.empty()) {
    const ssize_t count = write((*file)->descriptor(), bytes.data(), bytes.size());
    if (count < 0 && errno == EINTR) continue;
    if (count < 0) return fail("cannot write it: " + system_cause(errno), path.string());
    bytes.remove_prefix(static_cast<std::size_t>(count));
  }
  return (*file)->commit();
}

}  // namespace orchard
