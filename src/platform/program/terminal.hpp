#pragma once

#include <chrono>
#include <map>
#include <optional>
#include <string>
#include <vector>

#include "core/pinned.hpp"
#include "orchard/error.hpp"

namespace orchard {

/// Standard error: lines that scroll, above one status line that is shown only on a terminal.
class Terminal : Pinned {
 public:
  explicit Terminal(bool verbose);
  ~Terminal();

  void print(const std::string& line);

  /// A warning that keeps coming is shown only the first few times.
  void warn(Error warning);

  /// Prints every message that is not an error, and returns the first error.
  std::optional<Error> show(std::vector<Message> messages);

  /// Whether it is time for a new status line. On a terminal that is ten times a second.
  bool wants_status();
  void set_status(const std::string& line);

 private:
  void clear_status();

  bool verbose_;
  bool is_terminal_;
  bool has_status_ = false;
  std::chrono::steady_clock::time_point next_status_;
  std::map<std::string, int> repeats_;
};

/// A bar of `width` characters between brackets, filled to `fraction`.
std::string text_bar(double fraction, int width);

/// Minutes and seconds, as in 1:05.3.
std::string clock_time(double seconds);

}  // namespace orchard
