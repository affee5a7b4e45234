#pragma once

#include <exception>
#include <string>

#include "orchard/error.hpp"

// No exception may reach ctypes, so the module's functions that can fail return the error's text.
namespace orchard::python {

/// Returns the string that `call` makes, which lasts until this thread makes the same call again.
/// If `call` throws, it returns `fallback`.
template <typename Call>
const char* return_text(const char* fallback, Call call) noexcept {
  thread_local std::string text;
  try {
    text = call();
    return text.c_str();
  } catch (const std::exception&) {
    return fallback;
  }
}

/// Likewise for a call that makes a `Result`. The text is the error's, or empty on success.
template <typename Call>
const char* return_error(const char* fallback, Call call) noexcept {
  return return_text(fallback, [&] {
    const Result<void> result = call();
    return result ? std::string() : to_string(result.error());
  });
}

}  // namespace orchard::python
