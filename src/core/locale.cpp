#include "core/locale.hpp"

#include <string_view>

namespace orchard {
namespace {

locale_t c_locale() noexcept {
  static auto* const locale = newlocale(LC_ALL_MASK, "C", nullptr);
  return locale;
}

// NOLINTNEXTLINE(concurrency-mt-unsafe): there is no other way to the process's locale
std::string_view numeric_locale(const char* name) { return std::setlocale(LC_NUMERIC, name); }

}  // namespace

ThreadCLocale::ThreadCLocale() noexcept : saved_(uselocale(c_locale())) {}
ThreadCLocale::~ThreadCLocale() { uselocale(saved_); }

HostLocale::HostLocale() : numeric_(numeric_locale(nullptr)) {}

void HostLocale::restore() const {
  if (numeric_ != "C" && numeric_locale(nullptr) == "C") numeric_locale(numeric_.c_str());
}

}  // namespace orchard
