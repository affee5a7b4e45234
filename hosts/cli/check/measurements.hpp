#pragma once

#include <array>
#include <atomic>
#include <cstdint>
#include <cstring>
#include <optional>
#include <string>
#include <string_view>

#include "orchard/error.hpp"

// What the child process learns. It lies in memory shared with the parent, so that it outlives a
// crash, and therefore holds no pointers.
namespace orchard::cli {

/// Text that is cut to fit.
class FixedText {
 public:
  void set(std::string_view text) noexcept {
    letters_[text.copy(letters_.data(), letters_.size() - 1)] = '\0';
  }
  [[nodiscard]] std::string get() const {
    return {letters_.data(), strnlen(letters_.data(), letters_.size())};
  }

 private:
  std::array<char, 2048> letters_{};
};

class FixedError {
 public:
  /// Does nothing if it holds one already.
  void keep_first(const Error& error) {
    if (is_set_) return;
    cause_.set(error.cause);
    file_.set(error.file);
    hint_.set(error.hint);
    line_ = error.line;
    is_set_ = true;
  }
  [[nodiscard]] std::optional<Error> get() const {
    if (!is_set_) return {};
    return Error{cause_.get(), file_.get(), line_, hint_.get()};
  }

 private:
  FixedText cause_;
  FixedText file_;
  FixedText hint_;
  int line_ = 0;
  bool is_set_ = false;
};

/// The timing of one run in blocks of the host's size. Times are the thread's CPU time.
struct Timing {
  double played_seconds = 0;
  double load = 0;  ///< the share of one core, over the blocks in which it plays
  double worst_seconds = 0;
  double worst_at_seconds = 0;
  std::int64_t late_blocks = 0;
  std::int64_t notes = 0;
  int controls = 0;
  int plays = 0;  ///< the Plays after the first
};

/// The audio thread's calls of one kind to the C library: allocations, or file access.
struct Calls {
  std::int64_t count = 0;
  std::int64_t periods = 0;                   ///< the control periods that had any call
  std::optional<double> steady_from_seconds;  ///< when they began to come in every period
};

/// The memory and the files that one run uses, counted one control period at a time.
struct ResourceUse {
  bool has_calls = false;  ///< false on a system where calls cannot be counted
  std::int64_t periods = 0;
  Calls allocations;
  Calls files;
  FixedText file_name;
  std::int64_t instance_bytes = 0;
  std::int64_t peak_bytes = 0;
};

struct Measurements {
  /// Rises as the child makes progress. The parent may read no other field until the child ends.
  std::atomic<std::int64_t> steps = 0;
  /// The time of the block that the child is computing, or nothing while it loads.
  std::optional<double> at_seconds;
  bool is_complete = false;
  /// The document that was running when the child crashed or was stopped, if there was one.
  FixedText failed_document;

  double sample_rate = 0;  ///< 0 until it has loaded
  int period_frames = 0;
  int block_frames = 0;
  int latency_frames = 0;
  int any_block_latency_frames = 0;
  std::optional<double> length_seconds;
  double first_play_seconds = 0;

  std::optional<Timing> timing;
  std::optional<ResourceUse> usage;
  float peak = 0;
  std::int64_t clipped_samples = 0;

  FixedError load_error;
  FixedError run_error;
  FixedError non_finite;
  std::array<FixedError, 5> warnings;

  [[nodiscard]] double budget_seconds() const { return block_frames / sample_rate; }
};

}  // namespace orchard::cli
