#include "playback/engine/engine_player.hpp"

#include <cmath>

#include "core/ports.hpp"

namespace orchard {
namespace {

using Seconds = std::chrono::duration<double>;

// Long enough to ride out a slow compile on the thread that reads and writes the files.
constexpr double ring_seconds = 10;
constexpr std::size_t max_messages_in_block = 1024;

int ring_frames(const EnginePlayer::Setup& setup) {
  return static_cast<int>(ring_seconds * setup.sample_rate) + setup.block_frames;
}

void raise(std::atomic<float>& most, float value) noexcept {
  if (value > most.load(std::memory_order_relaxed)) most.store(value, std::memory_order_relaxed);
}

}  // namespace

EnginePlayer::EnginePlayer(Engine& engine, MidiDevice& midi, const Setup& setup)
    : file_input(setup.file_channels, ring_frames(setup)),
      recording(setup.records ? setup.channels : 0, ring_frames(setup)),
      engine_(engine),
      midi_(midi),
      setup_(setup),
      input_(setup.file_channels, setup.block_frames),
      output_(setup.channels, setup.block_frames) {
  messages_.reserve(max_messages_in_block);
  events_.reserve(max_messages_in_block * midi_ports_.size());
  use_ports({}, {});
}

void EnginePlayer::use_ports(const std::vector<PortId>& midi, const std::vector<PortId>& stops) {
  for (std::size_t i = 0; i < midi_ports_.size(); ++i) {
    midi_ports_[i] = i < midi.size() ? midi[i] : -1;
    stop_ports_[i] = i < stops.size() ? stops[i] : -1;
  }
}

void EnginePlayer::gather_midi(Clock::time_point began, int frames) noexcept {
  messages_.clear();
  events_.clear();
  MidiDevice::ShortMessage message{};
  while (messages_.size() < max_messages_in_block && midi_.receive(message)) {
    // Every message waits exactly one block, which keeps the spacing that it was played with.
    const auto age = static_cast<Frame>(Seconds(began - message.time).count() * setup_.sample_rate);
    const Frame offset = std::clamp<Frame>(frames - age, 0, frames - 1);
    const auto& kept = messages_.emplace_back(message);
    for (const PortId port : midi_ports_) {
      if (port < 0) break;
      events_.push_back(Event::midi(engine_.now() + offset, port, {kept.bytes.data(), kept.size}));
    }
  }
}

void EnginePlayer::pass_on_events(Clock::time_point began, Frame start) noexcept {
  for (const Event& event : engine_.sent()) {
    if (event.type != PortType::midi) continue;
    const Seconds delay(static_cast<double>(event.frame - start) / setup_.sample_rate);
    midi_.send(event.bytes(), began + std::chrono::duration_cast<Clock::duration>(delay));
  }
}

void EnginePlayer::process(std::span<const float* const> inputs, std::span<float* const> outputs,
                           int frames) noexcept {
  const auto began = Clock::now();
  for (float* channel : outputs) std::fill_n(channel, frames, 0.F);
  if (has_ended_ || frames != setup_.block_frames) return;

  const Frame start = engine_.now();
  const int heard = static_cast<int>(std::min<Frame>(frames, setup_.limit - start));
  const bool fades = is_ending_;
  const bool is_last = fades || start + frames >= setup_.limit;
  if (setup_.file_channels > 0) {
    const int read = file_input.read(input_.channels(), frames);
    for (float* channel : input_.channels()) std::fill(channel + read, channel + frames, 0.F);
    inputs = input_.view();
  }
  gather_midi(began, frames);
  engine_.process(inputs, output_.channels(), frames, events_);
  pass_on_events(began, start);

  float most = 0;
  for (float* channel : output_.channels()) {
    for (int i = 0; i < heard; ++i) {
      if (fades) channel[i] *= 1 - static_cast<float>(i + 1) / static_cast<float>(heard);
      most = std::max(most, std::abs(channel[i]));
    }
  }
  for (int channel = 0; channel < std::ssize(outputs); ++channel) {
    const int source = source_channel(channel, output_.channel_count());
    if (source >= 0) std::copy_n(output_[source], heard, outputs[channel]);
  }
  if (setup_.records && !recording.write(output_.view(), heard)) ++unrecorded_blocks;

  if (is_last) {
    // A Stop ends the MIDI notes that a document has left sounding elsewhere.
    events_.clear();
    for (const PortId port : stop_ports_) {
      if (port >= 0) events_.push_back(Event::trigger(engine_.now(), port));
    }
    engine_.process({}, output_.channels(), frames, events_);
    pass_on_events(began, start + frames);
  }
  raise(peak, most);
  raise(worst_load,
        static_cast<float>(Seconds(Clock::now() - began).count() * setup_.sample_rate / frames));
  has_ended_ = is_last;
}

}  // namespace orchard
