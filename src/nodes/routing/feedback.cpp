#include "nodes/routing/feedback.hpp"

#include <array>
#include <atomic>
#include <cmath>

#include "core/audio_buffer.hpp"

namespace orchard {
namespace {

// Levels are clamped to this, so that a loop with a gain above 1 never reaches infinity.
constexpr float max_level = 1e6F;
constexpr PortId control_port = 1;

/// The state that both ends of a loop share. It is double-buffered, so that one thread can write
/// this period's signals while another reads the last period's.
struct Loop {
  struct PeriodBuffer {
    AudioBuffer audio;
    EventBuffer events;
  };
  PeriodBuffer& buffer(Frame start) { return buffers[start / period % 2]; }

  int period;
  std::array<PeriodBuffer, 2> buffers;
};

class LoopEnd final : public Node {
 public:
  LoopEnd(std::shared_ptr<Loop> loop, Direction direction, int channels)
      : loop_(std::move(loop)), sends_(direction == Direction::input) {
    const std::string suffix = sends_ ? "" : "-out";
    ports_ = {{sends_ ? "in" : "out", PortType::audio, direction, channels},
              {"control" + suffix, PortType::control, direction},
              {"trigger" + suffix, PortType::trigger, direction},
              {"midi" + suffix, PortType::midi, direction}};
  }

  [[nodiscard]] std::span<const Port> ports() const noexcept override { return ports_; }
  [[nodiscard]] bool needs_whole_periods() const noexcept override { return true; }
  [[nodiscard]] double value(PortId /*port*/) const noexcept override { return value_; }

  void process(const Block& block) noexcept override {
    if (sends_) return send(block, loop_->buffer(block.start));
    const Loop::PeriodBuffer& buffer = loop_->buffer(block.start + loop_->period);
    for (int channel = 0; channel < buffer.audio.channel_count(); ++channel) {
      std::copy_n(buffer.audio[channel], block.frames, block.outputs[channel]);
    }
    for (const Event& event : buffer.events.events()) {
      // This cannot fail, because `block.sent` has more room than the buffer.
      (void)block.sent.push(event, event.frame + loop_->period, event.port);
      if (event.port == control_port) value_ = event.value;
    }
  }

 private:
  void send(const Block& block, Loop::PeriodBuffer& buffer) noexcept {
    for (int channel = 0; channel < buffer.audio.channel_count(); ++channel) {
      for (int i = 0; i < block.frames; ++i) {
        const float sample = block.inputs[channel][i];
        buffer.audio[channel][i] =
            std::isnan(sample) ? 0 : std::clamp(sample, -max_level, max_level);
      }
    }
    buffer.events.clear();
    for (Event event : block.events) {
      event.value = std::clamp<double>(event.value, -max_level, max_level);
      // Events that multiply as they go round a loop are dropped once the buffer is full.
      (void)buffer.events.push(event);
      if (event.port == control_port) value_ = event.value;
    }
  }

  std::shared_ptr<Loop> loop_;
  bool sends_;
  std::vector<Port> ports_;
  std::atomic<double> value_ = 0;
};

}  // namespace

Feedback make_feedback(int channels, int period_frames, int event_capacity) {
  const auto buffer = [&] {
    return Loop::PeriodBuffer{{channels, period_frames}, EventBuffer(event_capacity)};
  };
  const auto loop = std::make_shared<Loop>(Loop{period_frames, {buffer(), buffer()}});
  return {std::make_unique<LoopEnd>(loop, Direction::input, channels),
          std::make_unique<LoopEnd>(loop, Direction::output, channels)};
}

}  // namespace orchard
