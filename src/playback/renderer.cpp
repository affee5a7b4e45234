#include "playback/renderer.hpp"

#include <algorithm>
#include <cmath>
#include <utility>

#include "core/errors.hpp"

namespace orchard {
namespace {

constexpr double max_overrun_seconds = 3600;
// The length that is assumed for a sound that cannot tell its own.
constexpr double unknown_length_seconds = 24 * 3600;

}  // namespace

Frame Renderer::Ending::frame() const {
  return std::min(limit, std::max(minimum, std::min(input_end, sound_end) + tail));
}

Renderer::Renderer(EngineAdapter& engine, const EngineAdapter::Format& format, RenderHost& host,
                   Setup setup)
    : engine_(engine),
      host_(host),
      format_(format),
      setup_(std::move(setup)),
      input_(setup_.input_channels, setup_.block_frames),
      output_(format.output_channels, setup_.block_frames),
      ending_{
          .limit = setup_.limit.value_or(never),
          .minimum = setup_.limit && setup_.fills_limit ? *setup_.limit : setup_.last_command_frame,
          .input_end = setup_.input_frames.value_or(never),
          .tail = setup_.tail_frames},
      next_length_check_(ending_.minimum + format.latency_frames + 1) {}

Frame Renderer::to_frames(double seconds, double sample_rate) {
  return seconds * sample_rate < 1e18 ? std::llround(seconds * sample_rate) : never;
}

Frame Renderer::estimate_length(std::optional<Frame> input_frames,
                                std::optional<double> sound_seconds) const {
  Ending guess = ending_;
  if (input_frames) guess.input_end = *input_frames;
  if (sound_seconds) guess.sound_end = to_frames(*sound_seconds, format_.sample_rate);
  // With nothing else to go by, the last command probably ends the sound.
  if (guess.frame() >= never && guess.minimum > 0) guess.sound_end = 0;
  return guess.frame();
}

int Renderer::next_block_frames() const {
  return static_cast<int>(
      std::min<Frame>(setup_.block_frames, length() + format_.latency_frames - now_));
}

Frame Renderer::command_horizon() const {
  // The engine may compute up to a period ahead, and makes an edit at the start of its period.
  return now_ + next_block_frames() + 2 * static_cast<Frame>(format_.period_frames);
}

Result<void> Renderer::render_block() {
  int frames = next_block_frames();
  if (setup_.input_channels > 0) {
    auto read = host_.read_input(input_.channels(), frames);
    ORCHARD_TRY(read);
    if (*read < frames && ending_.input_end == never) {
      ending_.input_end = now_ + *read;
      // What happens after the end, an error included, must not depend on the block size.
      frames = next_block_frames();
    }
  }
  engine_.process(input_.view(), output_.channels(), frames);
  const Frame first_output_frame = now_ - format_.latency_frames;
  now_ += frames;
  ORCHARD_TRY(host_.pump());
  ORCHARD_TRY(poll_engine());

  const auto index_of = [&](Frame output_frame) {
    return static_cast<int>(std::clamp<Frame>(output_frame - first_output_frame, 0, frames));
  };
  return host_.write_output(output_.view(), index_of(0), index_of(length()));
}

bool Renderer::has_certain_end() const {
  return setup_.limit || setup_.input_channels > 0 || ending_.input_end != never ||
         setup_.command_ends_score;
}

/// Learns whether the sound has ended, and now and then whether it ever will. The second question
/// waits until every command has been heard, since any of them may be a Stop.
Result<void> Renderer::poll_engine() {
  const bool is_check_due = now_ >= next_length_check_;
  if (setup_.polls_sparsely && !is_check_due) return {};
  if (is_check_due) {
    const Frame second = to_frames(1, format_.sample_rate);
    // A sparse poll waits for an eighth of the time so far, which bounds the wasted work.
    next_length_check_ = now_ + (setup_.polls_sparsely ? std::min(now_ / 8, second) + 1 : second);
  }
  const bool checks_length = is_check_due && !has_certain_end();
  auto status = engine_.status(checks_length);
  ORCHARD_TRY(status);

  Frame finished = status->finished_frame ? *status->finished_frame - format_.latency_frames : 0;
  if (setup_.keeps_whole_tail) finished = std::max<Frame>(finished, 0);
  // A command that is still to come may be a Play.
  const bool is_over = !status->is_playing && now_ > setup_.last_command_frame;
  ending_.sound_end = is_over ? finished : never;
  if (!checks_length || is_over) return {};
  const bool is_endless = status->seconds_left && std::isinf(*status->seconds_left);
  return is_endless ? handle_endless_sound() : check_overrun(finished, status->seconds_left);
}

Result<void> Renderer::handle_endless_sound() {
  if (!setup_.endless_cutoff) return fail(setup_.endless_error);
  ending_.input_end = setup_.endless_cutoff->frame;
  ending_.tail = setup_.endless_cutoff->tail_frames;
  return {};
}

/// A score that rewinds itself, or a note that schedules the next, has a length but no end.
Result<void> Renderer::check_overrun(Frame finished, std::optional<double> seconds_left) {
  if (!setup_.overrun_error) return {};
  longest_seconds_left_ =
      std::max(longest_seconds_left_, seconds_left.value_or(unknown_length_seconds));
  const Frame played = now_ - std::max(setup_.last_command_frame, finished);
  if (played < to_frames(longest_seconds_left_ + max_overrun_seconds, format_.sample_rate))
    return {};
  return fail(*setup_.overrun_error);
}

}  // namespace orchard
