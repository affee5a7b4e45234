#include "platform/program/terminal.hpp"

#include <fmt/core.h>
#include <unistd.h>

#include <algorithm>
#include <cmath>
#include <iostream>

namespace orchard {
namespace {

using namespace std::chrono_literals;

constexpr int max_repeats = 3;
constexpr std::size_t max_remembered = 1000;

}  // namespace

Terminal::Terminal(bool verbose)
    : verbose_(verbose),
      is_terminal_(isatty(STDERR_FILENO) != 0),
      next_status_(std::chrono::steady_clock::now() + 300ms) {}

Terminal::~Terminal() { clear_status(); }

void Terminal::print(const std::string& line) {
  clear_status();
  std::cerr << line + '\n';
}

void Terminal::warn(Error warning) {
  if (repeats_.size() > max_remembered) repeats_.clear();
  const int count = ++repeats_[warning.cause];
  if (count > max_repeats && !verbose_) return;
  warning.cause.insert(0, "warning: ");
  if (count == max_repeats && !verbose_) warning.cause += " (further repeats are not shown)";
  print(to_string(warning));
}

std::optional<Error> Terminal::show(std::vector<Message> messages) {
  std::optional<Error> error;
  for (Message& message : messages) {
    if (message.level == Level::error) {
      if (!error) error = std::move(message.what);
    } else if (message.level == Level::warning) {
      warn(std::move(message.what));
    } else if (message.level == Level::print || verbose_) {
      print(message.what.cause);
    }
  }
  return error;
}

bool Terminal::wants_status() {
  if (!is_terminal_) return false;
  const auto now = std::chrono::steady_clock::now();
  if (now < next_status_) return false;
  next_status_ = now + 100ms;
  return true;
}

void Terminal::set_status(const std::string& line) {
  std::cerr << '\r' + line + "\x1b[K";
  has_status_ = true;
}

void Terminal::clear_status() {
  if (has_status_) std::cerr << "\r\x1b[K";
  has_status_ = false;
}

std::string text_bar(double fraction, int width) {
  const auto filled = static_cast<std::size_t>(std::clamp(fraction, 0.0, 1.0) * width);
  return '[' + std::string(filled, '#') + std::string(width - filled, '.') + ']';
}

std::string clock_time(double seconds) {
  const auto tenths = static_cast<long long>(seconds * 10);
  return fmt::format("{}:{:02}.{}", tenths / 600, tenths / 10 % 60, tenths % 10);
}

}  // namespace orchard
