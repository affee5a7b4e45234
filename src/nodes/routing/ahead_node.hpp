#pragma once

#include <atomic>
#include <memory>
#include <thread>
#include <vector>

#include "core/abilities.hpp"
#include "core/audio_buffer.hpp"
#include "orchard/settings.hpp"

namespace orchard {

/// Runs another node on a thread of its own, at the cost of a stated latency. If that node stalls,
/// it alone falls silent. The threads exchange chunks of a fixed length: the audio thread fills one
/// chunk's input while it plays the output of the chunk from one latency earlier.
class AheadNode final : public Node, public WrapsNode {
 public:
  /// The latency is `ahead_frames` rounded up to whole chunks, and at least two. [control]
  AheadNode(std::unique_ptr<Node> inner, int ahead_frames, int period_frames,
            const Settings& settings);

  [[nodiscard]] std::span<const Port> ports() const noexcept override { return inner_->ports(); }
  [[nodiscard]] int latency_frames() const noexcept override {
    return inner_->latency_frames() + chunks_ahead_ * chunk_frames_;
  }
  [[nodiscard]] int play_grid_frames() const noexcept override {
    return inner_->play_grid_frames();
  }
  [[nodiscard]] bool is_always_finite() const noexcept override {
    return inner_->is_always_finite();
  }
  void process(const Block& block) noexcept override;
  [[nodiscard]] double value(PortId port) const noexcept override { return inner_->value(port); }
  [[nodiscard]] std::optional<double> seconds_left() const noexcept override {
    return seconds_left_.load();
  }
  void service(std::vector<Message>& messages) override;

  [[nodiscard]] Node& inner() const noexcept override { return *inner_; }

 private:
  /// A chunk belongs to the worker from when it is submitted until it is finished, and otherwise to
  /// the audio thread.
  struct Chunk {
    Frame start;
    AudioBuffer input;
    AudioBuffer output;
    EventBuffer events;
    EventBuffer sent;
    std::vector<PortId> wired_controls;
    double seconds_left;
  };

  Chunk& chunk(std::int64_t number) noexcept { return chunks_[number % std::ssize(chunks_)]; }
  void begin_chunk(Frame start, Frame now) noexcept;
  void submit(Frame start, std::span<const PortId> wired_controls) noexcept;
  void work() noexcept;

  std::unique_ptr<Node> inner_;
  const int chunk_frames_;
  const int chunks_ahead_;
  std::vector<Chunk> chunks_;
  std::atomic<std::int64_t> submitted_ = 0;
  std::atomic<std::int64_t> finished_ = 0;
  std::atomic<double> seconds_left_;
  std::atomic<int> late_chunks_ = 0;
  std::atomic<int> lost_events_ = 0;

  // Only the audio thread uses these.
  std::int64_t retired_ = 0;
  Chunk* filling_ = nullptr;  // null while the worker is so late that no chunk is free
  Chunk* heard_ = nullptr;
  std::optional<Frame> first_start_;
  Frame last_trigger_ = -1;
  EventBuffer waiting_;
  EventBuffer due_;

  std::jthread worker_;  // last, so that it stops first
};

}  // namespace orchard
