#pragma once

#include <array>
#include <clocale>
#include <string>

#include "core/pinned.hpp"

namespace orchard {

/// Puts this thread, and no other, in the C locale: Csound reads numbers and words its messages
/// by the locale. The first one in a process allocates, so the control thread must create one
/// first. [any]
class ThreadCLocale : Pinned {
 public:
  ThreadCLocale() noexcept;
  ~ThreadCLocale();

 private:
#ifdef _WIN32
  int saved_;  // whether the thread had a locale of its own
  bool has_changed_ = false;
  std::array<char, 256> numeric_{};
#else
  locale_t saved_;
#endif
};

/// Some builds of Csound set the whole process's numeric locale to "C" and leave it so.
/// This remembers the host's, and puts it back. [control]
class HostLocale {
 public:
  HostLocale();
  void restore() const;

 private:
  std::string numeric_;
};

}  // namespace orchard
