#include "playback/engine/engine_player.hpp"

#include <algorithm>
#include <array>
#include <chrono>

#include "playback/engine/cpp_engine_adapter.hpp"

namespace orchard {

/// Gives each block the MIDI that has arrived, and sends out the MIDI that the block produces.
class EnginePlayer::MidiAdapter final : public CppEngineAdapter {
 public:
  MidiAdapter(Engine& engine, MidiDevice& midi, double sample_rate)
      : CppEngineAdapter(engine), midi_(midi), sample_rate_(sample_rate) {
    messages_.reserve(max_messages_in_block);
    events_.reserve(max_messages_in_block * midi_ports_.size());
    use_ports({}, {});
  }

  void use_ports(const std::vector<PortId>& midi, const std::vector<PortId>& stops) {
    for (std::size_t i = 0; i < midi_ports_.size(); ++i) {
      midi_ports_[i] = i < midi.size() ? midi[i] : -1;
      stop_ports_[i] = i < stops.size() ? stops[i] : -1;
    }
  }

  void process(std::span<const float* const> inputs, std::span<float* const> outputs,
               int frames) noexcept override {
    block_began_ = Clock::now();
    receive_midi(frames);
    process_and_send_midi(inputs, outputs, frames);
  }

  /// A Stop makes a document send a note-off for each MIDI note that it has left sounding.
  void end_external_notes(std::span<float* const> scratch, int frames) noexcept override {
    events_.clear();
    for (const PortId port : stop_ports_) {
      if (port >= 0) events_.push_back(Event::trigger(engine().now(), port));
    }
    process_and_send_midi({}, scratch, frames);
  }

 private:
  using Clock = std::chrono::steady_clock;
  using Seconds = std::chrono::duration<double>;

  /// The list ends at the first -1.
  using PortList = std::array<std::atomic<PortId>, 64>;

  static constexpr std::size_t max_messages_in_block = 1024;

  void receive_midi(int frames) noexcept {
    messages_.clear();
    events_.clear();
    MidiDevice::ShortMessage message{};
    while (messages_.size() < max_messages_in_block && midi_.receive(message)) {
      // Every message waits exactly one block, which keeps the spacing that it was played with.
      const auto age =
          static_cast<Frame>(Seconds(block_began_ - message.time).count() * sample_rate_);
      const Frame frame = engine().now() + std::clamp<Frame>(frames - age, 0, frames - 1);
      const auto& kept = messages_.emplace_back(message);
      for (const PortId port : midi_ports_) {
        if (port < 0) break;
        events_.push_back(Event::midi(frame, port, {kept.bytes.data(), kept.size}));
      }
    }
  }

  void process_and_send_midi(std::span<const float* const> inputs, std::span<float* const> outputs,
                             int frames) noexcept {
    const Frame start = engine().now();
    process_with_events(inputs, outputs, frames, events_);
    for (const Event& event : engine().sent()) {
      if (event.type != PortType::midi) continue;
      const Seconds delay(static_cast<double>(event.frame - start) / sample_rate_);
      midi_.send(event.bytes(), block_began_ + std::chrono::duration_cast<Clock::duration>(delay));
    }
  }

  MidiDevice& midi_;
  double sample_rate_;
  PortList midi_ports_;
  PortList stop_ports_;
  Clock::time_point block_began_;
  std::vector<MidiDevice::ShortMessage> messages_;  // holds the bytes that `events_` point to
  std::vector<Event> events_;
};

EnginePlayer::EnginePlayer(Engine& engine, MidiDevice& midi, const Setup& setup)
    : EnginePlayer(std::make_unique<MidiAdapter>(engine, midi, setup.sample_rate), setup) {}

EnginePlayer::EnginePlayer(std::unique_ptr<MidiAdapter> adapter, const Setup& setup)
    : Player(*adapter, setup), adapter_(std::move(adapter)) {}

EnginePlayer::~EnginePlayer() = default;

void EnginePlayer::use_ports(const std::vector<PortId>& midi, const std::vector<PortId>& stops) {
  adapter_->use_ports(midi, stops);
}

}  // namespace orchard
