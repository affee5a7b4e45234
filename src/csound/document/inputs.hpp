#pragma once

#include <atomic>
#include <cstdint>
#include <optional>
#include <vector>

#include "core/ramp.hpp"
#include "csound/document/performance.hpp"

namespace orchard::csound {

/// The values that the host has given a node's controls and strings. They outlive performances.
/// A channel is written only when its value is set, so a document may also use it for itself.
class Inputs : Pinned {
 public:
  /// What a new performance's header should see, by channel name.
  struct Snapshot {
    Values values;
    std::uint64_t revision;
  };

  /// [control]
  explicit Inputs(const Layout& layout);

  /// Takes a control or text event, and returns the value that a control is heading for. [audio]
  double set(const Event& event) noexcept;

  /// Makes every value that was ever set due again, for a new performance. [audio]
  void restart() noexcept;

  /// Writes what is due into the period that starts at `frame`. [audio]
  void latch(const Performance& performance, Frame frame) noexcept {
    if (!due_.empty()) write_due(performance, frame);
  }

  /// Whether a value set on `port` has yet to reach the performance in full. [audio]
  [[nodiscard]] bool is_due(PortId port) const noexcept { return slots_[port].is_due; }

  /// Counts changes to the values that the header reads. [audio]
  [[nodiscard]] std::uint64_t revision() const noexcept { return revision_; }

  /// Whether `publish` has anything to do. [audio]
  [[nodiscard]] bool has_unpublished() const noexcept { return has_unpublished_; }

  /// Lets `snapshot` see the changes so far. Text may take more than one call. [audio]
  void publish() noexcept {
    if (has_unpublished_) post();
  }

  /// [control]
  Snapshot snapshot();
  [[nodiscard]] std::uint64_t published_revision() const noexcept {
    return published_.load(std::memory_order_acquire);
  }

  /// Takes in the text that has been published, to make room for more. [control]
  void collect();

 private:
  struct Slot {
    Ramp ramp;
    bool is_held = false;
    bool is_due = false;
    bool is_read_in_header = false;
    std::atomic<double> target;  // NaN until it is set

    // Text crosses to the control thread through `posted_text`, which belongs to that thread
    // while `is_posted`.
    std::vector<char> text;
    std::vector<char> posted_text;
    bool is_unposted = false;
    std::atomic<bool> is_posted = false;
    std::optional<std::string> received;
  };

  void make_due(PortId port) noexcept;
  void write_due(const Performance& performance, Frame frame) noexcept;
  void post() noexcept;

  const Layout& layout_;
  std::vector<Slot> slots_;
  std::vector<PortId> due_;
  std::uint64_t revision_ = 0;
  bool has_unpublished_ = false;
  std::atomic<std::uint64_t> published_ = 0;
};

}  // namespace orchard::csound
