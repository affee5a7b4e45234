#include "playback/player.hpp"

#include <algorithm>
#include <chrono>
#include <cmath>

#include "core/ports.hpp"

namespace orchard {
namespace {

// The control thread may neglect the rings during a slow compile, or while another Python thread
// holds the interpreter's lock.
constexpr double ring_seconds = 10;

int ring_frames(const Player::Setup& setup) {
  return static_cast<int>(ring_seconds * setup.sample_rate) + setup.block_frames;
}

void store_if_greater(std::atomic<float>& meter, float value) noexcept {
  if (value > meter.load(std::memory_order_relaxed)) meter.store(value, std::memory_order_relaxed);
}

}  // namespace

Player::Player(EngineAdapter& engine, const Setup& setup)
    : file_input(setup.file_channels, ring_frames(setup)),
      recording(setup.records ? setup.channels : 0, ring_frames(setup)),
      engine_(engine),
      setup_(setup),
      input_(setup.file_channels, setup.block_frames),
      output_(setup.channels, setup.block_frames) {}

void Player::process(std::span<const float* const> inputs, std::span<float* const> outputs,
                     int frames) noexcept {
  const auto began = std::chrono::steady_clock::now();
  for (float* channel : outputs) std::fill_n(channel, frames, 0.F);
  if (has_ended_ || frames != setup_.block_frames) return;

  const Frame start = played_frames_;
  const int heard = static_cast<int>(std::min<Frame>(frames, setup_.limit - start));
  const bool fades = is_ending_;
  const bool is_last = fades || start + frames >= setup_.limit;
  if (setup_.file_channels > 0) {
    const int read = file_input.read(input_.channels(), frames);
    for (float* channel : input_.channels()) std::fill(channel + read, channel + frames, 0.F);
    inputs = input_.view();
  }
  engine_.process(inputs, output_.channels(), frames);

  float block_peak = 0;
  for (float* channel : output_.channels()) {
    for (int i = 0; i < heard; ++i) {
      if (fades) channel[i] *= 1 - static_cast<float>(i + 1) / static_cast<float>(heard);
      block_peak = std::max(block_peak, std::abs(channel[i]));
    }
  }
  for (int channel = 0; channel < std::ssize(outputs); ++channel) {
    const int source = source_channel(channel, output_.channel_count());
    if (source >= 0) std::copy_n(output_[source], heard, outputs[channel]);
  }
  if (setup_.records && !recording.write(output_.view(), heard)) ++unrecorded_blocks;
  if (is_last) engine_.end_external_notes(output_.channels(), frames);

  const std::chrono::duration<double> spent = std::chrono::steady_clock::now() - began;
  store_if_greater(peak, block_peak);
  store_if_greater(worst_load, static_cast<float>(spent.count() * setup_.sample_rate / frames));
  played_frames_ = start + heard;
  has_ended_ = is_last;
}

}  // namespace orchard
