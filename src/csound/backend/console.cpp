#include "csound/backend/console.hpp"

#include <fmt/core.h>

#include "core/real_time.hpp"
#include "core/strings.hpp"

namespace orchard::csound {
namespace {

constexpr std::size_t queued_fragments = 512;
constexpr std::size_t max_line_bytes = 65536;

/// Whether a line is a warning. Csound marks its banner as an error and these lines as plain text,
/// so only their words can tell.
bool is_trouble(std::string_view line) {
  if (contains(line, "INIT ERROR") || contains(line, "PERF ERROR") ||
      contains(line, "init errors")) {
    return false;  // reported once, with its place, as the node's error
  }
  const auto parts = {
      "note deleted",    "illegal",         "insert_score_event", "sread:",      "swrite:",
      "too few pfields", "Undefined macro", "cannot open",        "Cannot open", "Invalid ftable",
      "unknown opcode",  "error:",          "error in score"};
  return std::ranges::any_of(parts, [&](const char* part) { return contains(line, part); }) ||
         (line.starts_with("ftable ") && contains(line, ": "));
}

}  // namespace

void Console::go_live() { queue_ = std::make_unique<Queue<Fragment>>(queued_fragments); }

void Console::write(Level level, std::string_view text) noexcept {
  if (level == Level::detail) remember(text);
  if (!queue_) {
    // Only an offline engine performs like this. It has no deadline, and must lose no line.
    ORCHARD_MAY_BLOCK;
    return assemble(level, text);
  }
  while (!text.empty()) {
    Fragment fragment{level, 0, {}};
    fragment.size =
        static_cast<std::uint8_t>(text.copy(fragment.text.data(), fragment.text.size()));
    text.remove_prefix(fragment.size);
    if (!queue_->push(fragment)) dropped_.fetch_add(1, std::memory_order_relaxed);
  }
}

void Console::remember(std::string_view text) noexcept {
  const bool is_failure = starts_with_any(trim(text), {"INIT ERROR", "PERF ERROR"});
  if (is_failure && !failed_ && recent_size_ > recent_.size() / 2) recent_size_ = 0;
  failed_ = failed_ || is_failure;
  recent_size_ += text.copy(recent_.data() + recent_size_, recent_.size() - recent_size_);
}

void Console::assemble(Level level, std::string_view text) {
  for (const char letter : text) {
    if (line_.empty() || level == Level::print) line_level_ = level;
    if (letter != '\n') line_ += letter;
    if (letter == '\n' || line_.size() >= max_line_bytes) end_line();
  }
}

void Console::end_line() {
  std::string_view text = line_;
  Level level = line_level_;
  if (level != Level::print) {
    text = trim(text);
    const bool is_warning = text.starts_with("WARNING: ");
    if (is_warning) text.remove_prefix(9);
    if (is_warning || is_trouble(text)) level = Level::warning;
  }
  if (level == Level::print || !text.empty()) lines_.push_back({level, {std::string(text)}});
  line_.clear();
}

void Console::drain(std::vector<Message>& lines, bool last) {
  for (Fragment fragment{}; queue_ && queue_->pop(fragment);) {
    assemble(fragment.level, {fragment.text.data(), fragment.size});
  }
  if (last && !line_.empty()) end_line();
  if (const int dropped = dropped_.exchange(0, std::memory_order_relaxed)) {
    lines_.push_back(
        {Level::warning, {fmt::format("it prints too fast: {} messages were dropped", dropped)}});
  }
  std::move(lines_.begin(), lines_.end(), std::back_inserter(lines));
  lines_.clear();
}

}  // namespace orchard::csound
