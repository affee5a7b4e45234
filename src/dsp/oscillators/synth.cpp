#include "dsp/oscillators/synth.hpp"

#include <algorithm>
#include <cmath>

namespace orchard::dsp {
namespace {

constexpr int steady_plan_frames = 512;
constexpr int moving_plan_frames = 32;

// These are in cycles a frame. A voice fades out between the two frequencies, instead of aliasing.
constexpr double fading_frequency = 0.45;
constexpr double top_frequency = 0.499;

static_assert(Notes::capacity * Unison::max_voices <= Oscillators::capacity);

}  // namespace

Synth::Synth(double sample_rate) : sample_rate_(sample_rate) {
  // Highway detects the processor on its first call, which is too slow for the audio thread.
  render(bank_, Wave::sine, 0, {}, {});
}

void Synth::set(const SynthSettings& settings, int glide_frames) noexcept {
  notes().set_shape(settings.envelope);
  unison_.aim(settings.unison, settings.detune_cents, settings.width, settings.gain, glide_frames);
  transpose_.aim(settings.transpose_semitones, glide_frames);
  bend_range_.aim(settings.bend_semitones, glide_frames);
  for (int wave = 0; wave < wave_count; ++wave) {
    waves_[wave].aim(static_cast<Wave>(wave) == settings.wave ? 1 : 0, glide_frames);
  }
}

void Synth::bend(int channel, double position) noexcept {
  end_plan();
  const auto notes = notes_.all();
  const bool is_heard = std::any_of(notes.begin(), notes.end(),
                                    [&](const Note& note) { return note.channel == channel; });
  wheels_[channel].move(position, is_heard ? to_frames(glide_seconds, sample_rate_) : 0);
}

Notes& Synth::notes() noexcept {
  end_plan();
  return notes_;
}

bool Synth::is_moving() const noexcept {
  const auto moves = [](const Glide& glide) { return glide.is_moving(); };
  return unison_.is_moving() || transpose_.is_moving() || bend_range_.is_moving() ||
         std::any_of(waves_.begin(), waves_.end(), moves) ||
         std::any_of(wheels_.begin(), wheels_.end(), moves);
}

void Synth::plan() noexcept {
  notes_.skip(0);
  int frames = is_moving() ? moving_plan_frames : steady_plan_frames;
  for (const Note& note : notes_.all()) frames = std::min(frames, note.envelope.straight_frames());
  planned_frames_ = frames;

  const auto voices = unison_.voices();
  const double per_frame = 1. / frames;
  int at = 0;
  for (const Note& note : notes_.all()) {
    const double pitch =
        note.key + transpose_.value() + wheels_[note.channel].value() * bend_range_.value();
    const double centre = 440 / sample_rate_ * std::exp2((pitch - 69) / 12);
    const double from = note.gain * note.envelope.level();
    const double to = note.gain * note.envelope.level(frames);
    for (std::size_t i = 0; i < voices.size(); ++i, ++at) {
      const Unison::Voice& voice = voices[i];
      const double frequency = std::min(centre * voice.ratio.value(), top_frequency);
      const double fade =
          std::min((top_frequency - frequency) * (1 / (top_frequency - fading_frequency)), 1.);
      const double left = from * voice.left.value();
      const double right = from * voice.right.value();
      bank_.phase[at] = note.phases[i];
      bank_.increment[at] = std::max(static_cast<std::uint32_t>(frequency * 0x1p32), 1U);
      bank_.left[at] = static_cast<float>(fade * left);
      bank_.right[at] = static_cast<float>(fade * right);
      bank_.left_step[at] =
          static_cast<float>(fade * (to * voice.left.value(frames) - left) * per_frame);
      bank_.right_step[at] =
          static_cast<float>(fade * (to * voice.right.value(frames) - right) * per_frame);
    }
  }
  bank_.count = at;
  bank_.pad();
}

void Synth::end_plan() noexcept {
  planned_frames_ = 0;
  if (done_frames_ == 0) return;
  const std::size_t voices = unison_.voices().size();
  int at = 0;
  for (Note& note : notes_.all()) {
    for (std::size_t i = 0; i < voices; ++i, ++at) {
      note.phases[i] += bank_.increment[at] * static_cast<std::uint32_t>(done_frames_);
    }
  }
  notes_.skip(done_frames_);
  unison_.skip(done_frames_);
  transpose_.skip(done_frames_);
  bend_range_.skip(done_frames_);
  for (Glide& wheel : wheels_) wheel.skip(done_frames_);
  for (Glide& wave : waves_) wave.skip(done_frames_);
  done_frames_ = 0;
}

void Synth::mix_waves(std::span<float> left, std::span<float> right) noexcept {
  std::fill(left.begin(), left.end(), 0.F);
  std::fill(right.begin(), right.end(), 0.F);
  if (bank_.count == 0) return;
  std::array<std::array<float, max_oscillator_frames>, 2> room;
  const auto wave_left = std::span(room[0]).first(left.size());
  const auto wave_right = std::span(room[1]).first(left.size());
  for (int wave = 0; wave < wave_count; ++wave) {
    Glide share = waves_[wave];
    share.skip(done_frames_);
    if (share.is_zero()) continue;
    render(bank_, static_cast<Wave>(wave), done_frames_, wave_left, wave_right);
    add_scaled(wave_left, share, left);
    add_scaled(wave_right, share, right);
  }
}

void Synth::process(std::span<float> left, std::span<float> right) noexcept {
  while (!left.empty()) {
    if (planned_frames_ == 0) plan();
    const int frames = std::min(
        {static_cast<int>(left.size()), planned_frames_ - done_frames_, max_oscillator_frames});
    mix_waves(left.first(frames), right.first(frames));
    left = left.subspan(frames);
    right = right.subspan(frames);
    done_frames_ += frames;
    if (done_frames_ == planned_frames_) end_plan();
  }
}

}  // namespace orchard::dsp
