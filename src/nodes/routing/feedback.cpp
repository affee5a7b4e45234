#include "nodes/routing/feedback.hpp"

#include <array>
#include <atomic>
#include <cmath>

#include "core/audio_buffer.hpp"

namespace orchard {
namespace {

// A loop with a gain above 1 stops here, short of infinity.
constexpr float max_level = 1e6F;
constexpr PortId control_port = 1;

/// Two pages, so that this period's can be written while the last one's is read, on any threads.
struct Loop {
  struct Page {
    AudioBuffer audio;
    EventBuffer events;
  };
  Page& page(Frame start) { return pages[start / period % 2]; }

  int period;
  std::array<Page, 2> pages;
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
    if (sends_) return send(block, loop_->page(block.start));
    const Loop::Page& page = loop_->page(block.start + loop_->period);
    for (int channel = 0; channel < page.audio.channel_count(); ++channel) {
      std::copy_n(page.audio[channel], block.frames, block.outputs[channel]);
    }
    for (const Event& event : page.events.events()) {
      (void)block.sent.push(event, event.frame + loop_->period, event.port);  // it is the larger
      if (event.port == control_port) value_ = event.value;
    }
  }

 private:
  void send(const Block& block, Loop::Page& page) noexcept {
    for (int channel = 0; channel < page.audio.channel_count(); ++channel) {
      for (int i = 0; i < block.frames; ++i) {
        const float sample = block.inputs[channel][i];
        page.audio[channel][i] = std::isnan(sample) ? 0 : std::clamp(sample, -max_level, max_level);
      }
    }
    page.events.clear();
    for (Event event : block.events) {
      event.value = std::clamp<double>(event.value, -max_level, max_level);
      // Events that multiply round a loop stop at the buffer's size.
      (void)page.events.push(event);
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
  const auto page = [&] {
    return Loop::Page{{channels, period_frames}, EventBuffer(event_capacity)};
  };
  const auto loop = std::make_shared<Loop>(Loop{period_frames, {page(), page()}});
  return {std::make_unique<LoopEnd>(loop, Direction::input, channels),
          std::make_unique<LoopEnd>(loop, Direction::output, channels)};
}

}  // namespace orchard
