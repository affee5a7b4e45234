#pragma once

#include <array>
#include <atomic>
#include <cstdint>
#include <memory>
#include <string>
#include <string_view>
#include <vector>

#include "core/queue.hpp"
#include "orchard/error.hpp"

namespace orchard::csound {

/// Everything that one Csound instance prints. It arrives in fragments and leaves in whole lines.
class Console {
 public:
  /// From here on `write` is [audio], and what the queue cannot hold is counted and dropped.
  void go_live();

  /// [control] until `go_live`.
  void write(Level level, std::string_view text) noexcept;

  /// Adds the lines written so far, and with `last` an unfinished one too. [control]
  void drain(std::vector<Message>& lines, bool last);

  /// Whether Csound has reported an init-time or performance-time error. [writer]
  [[nodiscard]] bool failed() const noexcept { return failed_; }

  /// What Csound has said since `forget`. It is kept apart from the queue, so a flood of printing
  /// cannot lose the reason for a failure. [writer]
  [[nodiscard]] std::string_view recent() const noexcept { return {recent_.data(), recent_size_}; }
  void forget() noexcept { recent_size_ = 0; }

 private:
  struct Fragment {
    Level level;
    std::uint8_t size;
    std::array<char, 123> text;
  };

  void remember(std::string_view text) noexcept;
  void assemble(Level level, std::string_view text);
  void end_line();

  std::unique_ptr<Queue<Fragment>> queue_;
  std::atomic<int> dropped_ = 0;

  std::array<char, 4096> recent_{};
  std::size_t recent_size_ = 0;
  bool failed_ = false;

  std::vector<Message> lines_;
  std::string line_;
  Level line_level_ = Level::detail;
};

}  // namespace orchard::csound
