#pragma once

#include <span>
#include <string>
#include <string_view>
#include <utility>

#include "orchard/error.hpp"

namespace orchard {

inline tl::unexpected<Error> fail(Error error) { return tl::unexpected(std::move(error)); }

inline tl::unexpected<Error> fail(std::string cause, std::string file = {}, int line = 0,
                                  std::string hint = {}) {
  return fail(Error{std::move(cause), std::move(file), line, std::move(hint)});
}

/// The operating system's words for an `errno` value.
std::string system_cause(int number);

/// "did you mean 'x'?" for the candidate nearest to `name`, or nothing if there are none.
std::string suggest(std::string_view name, std::span<const std::string> candidates);

}  // namespace orchard

/// Passes a failed Result on to the caller.
#define ORCHARD_TRY(expression)                        \
  do {                                                 \
    if (auto&& tried = (expression); !tried) {         \
      return tl::unexpected(std::move(tried.error())); \
    }                                                  \
  } while (false)
