#pragma once

#include <array>
#include <atomic>
#include <optional>
#include <string>
#include <string_view>

namespace orchard::csound {

/// One message on its way from the audio thread. Later ones are dropped until it is collected.
class Mailbox {
 public:
  void post(std::string_view text) noexcept {
    if (is_full_.load(std::memory_order_acquire)) return;
    size_ = text.copy(text_.data(), text_.size());
    is_full_.store(true, std::memory_order_release);
  }

  std::optional<std::string> collect() {
    if (!is_full_.load(std::memory_order_acquire)) return {};
    std::string text(text_.data(), size_);
    is_full_.store(false, std::memory_order_release);
    return text;
  }

 private:
  std::atomic<bool> is_full_ = false;
  std::size_t size_ = 0;
  std::array<char, 400> text_{};
};

}  // namespace orchard::csound
