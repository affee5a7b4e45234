#include "platform/locale.hpp"

#include <string_view>

namespace orchard {
namespace {

#ifndef _WIN32
locale_t c_locale() noexcept {
  static auto* const locale = newlocale(LC_ALL_MASK, "C", nullptr);
  return locale;
}
#endif

// NOLINTNEXTLINE(concurrency-mt-unsafe): there is no other way to the process's locale
std::string_view numeric_locale(const char* name) { return std::setlocale(LC_NUMERIC, name); }

}  // namespace

#ifdef _WIN32
// Windows has no locale to swap in. A change allocates, so a host that is in "C" is left alone.
ThreadCLocale::ThreadCLocale() noexcept : saved_(_configthreadlocale(_ENABLE_PER_THREAD_LOCALE)) {
  const std::string_view name = numeric_locale(nullptr);
  has_changed_ = name != "C";
  name.copy(numeric_.data(), numeric_.size() - 1);
  if (has_changed_) numeric_locale("C");
}

ThreadCLocale::~ThreadCLocale() {
  if (has_changed_) numeric_locale(numeric_.data());
  _configthreadlocale(saved_);
}
#else
ThreadCLocale::ThreadCLocale() noexcept : saved_(uselocale(c_locale())) {}
ThreadCLocale::~ThreadCLocale() { uselocale(saved_); }
#endif

HostLocale::HostLocale() : numeric_(numeric_locale(nullptr)) {}

void HostLocale::restore() const {
  if (numeric_ != "C" && numeric_locale(nullptr) == "C") numeric_locale(numeric_.c_str());
}

}  // namespace orchard
