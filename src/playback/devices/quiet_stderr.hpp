#pragma once

#include <fcntl.h>
#include <unistd.h>

#include "core/pinned.hpp"

namespace orchard {

/// Silences standard error for a while. ALSA and JACK print pages to it when they are only asked
/// whether they are there. It affects the whole process, so a plugin must never use it. [control]
class QuietStderr : Pinned {
 public:
  QuietStderr() : saved_(dup(STDERR_FILENO)) {
    const int sink = open("/dev/null", O_WRONLY | O_CLOEXEC);
    if (saved_ >= 0 && sink >= 0) dup2(sink, STDERR_FILENO);
    if (sink >= 0) close(sink);
  }
  ~QuietStderr() {
    if (saved_ < 0) return;
    dup2(saved_, STDERR_FILENO);
    close(saved_);
  }

 private:
  int saved_;
};

}  // namespace orchard
