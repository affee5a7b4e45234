#pragma once

#include <memory>
#include <vector>

#include "core/audio_buffer.hpp"
#include "core/node.hpp"
#include "engine/voices/spare_voices.hpp"
#include "engine/voices/voice_command.hpp"

namespace orchard {

/// Plays many voices of one sound. Voices with a position go to an Ambisonic bus, and the rest to a
/// stereo output. The sound's own inputs are ports of the pool too, and reach every voice.
class VoicePool final : public Node {
 public:
  enum OwnPort : PortId {
    out_port,
    bus_port,
    spawn_port,
    orders_port,
    ended_port,
    voices_port,
    near_port,
    rolloff_port,
    absorption_port,
    doppler_port,
    own_ports
  };

  /// [control]
  VoicePool(std::unique_ptr<SpareVoices> spares, int limit, const graph::Format& format);

  [[nodiscard]] std::span<const Port> ports() const noexcept override { return ports_; }
  void process(const Block& block) noexcept override;
  [[nodiscard]] bool is_idle() const noexcept override { return playing_.empty(); }
  [[nodiscard]] double value(PortId port) const noexcept override {
    return values_[port].load(std::memory_order_relaxed);
  }
  [[nodiscard]] std::optional<double> seconds_left() const noexcept override;
  void service(std::vector<Message>& messages) override;

 private:
  struct Playing {
    std::uint64_t id;
    Voice* voice;
    int priority;
    bool is_placed;
    dsp::Vector position;
    Frame age = 0;
    float level = 1;     // its recent peak; a voice that is new counts as loud
    int fade_left = -1;  // frames left of the fade-out, or -1 before it starts
    int tail_left = -1;  // frames left of the tail, or -1 until the sound has ended
  };

  void handle(const Event& event, EventBuffer& sent) noexcept;
  void apply(const VoiceCommand& command, Frame frame, EventBuffer& sent) noexcept;
  bool spawn(const VoiceCommand& command, Frame frame, EventBuffer& sent) noexcept;
  bool make_room(int priority, Frame frame, EventBuffer& sent) noexcept;
  void send_to_voice(const Playing& playing, PortId port, double value,
                     Frame ramp_frames = 0) noexcept;
  void report_ended(std::uint64_t id, Frame frame, EventBuffer& sent) noexcept;
  void retire(const Playing& playing, Frame frame, EventBuffer& sent) noexcept;
  bool play(Playing& playing, const Block& block, int offset, int frames) noexcept;

  std::unique_ptr<SpareVoices> spares_;
  const std::size_t limit_;
  const int fade_frames_;
  const float level_decay_;  // the logarithm of the factor by which `level` falls each frame
  std::vector<Port> ports_;
  std::vector<PortId> inner_ids_;  // for each of the pool's ports, the sound's own id
  std::vector<std::atomic<double>> values_;
  std::vector<char> is_set_;
  std::vector<Playing> playing_;
  dsp::Pose listener_;
  AudioBuffer sound_;
  std::vector<float*> bus_;
  std::atomic<int> unready_ = 0;
  std::atomic<int> bad_commands_ = 0;
};

}  // namespace orchard
