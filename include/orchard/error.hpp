#pragma once

#include <string>
#include <tl/expected.hpp>

#include "orchard/export.h"

namespace orchard {

/// An expected failure. `file` is empty and `line` is 0 where they do not apply.
struct Error {
  std::string cause;
  std::string file = {};
  int line = 0;
  std::string hint = {};
};

template <typename T>
using Result = tl::expected<T, Error>;

enum class Level {
  detail,   ///< Csound's running commentary
  print,    ///< what the document itself prints
  warning,  ///< the sound goes on
  error,    ///< a node has fallen silent
};

/// Something that happened while running. Only warnings and errors fill more than `what.cause`.
struct Message {
  Level level;
  Error what;
};

/// `file:line: cause`, and the hint on a line of its own. [control]
ORCHARD_API std::string to_string(const Error& error);

}  // namespace orchard
