#include "graph/block_adapter.hpp"

#include <utility>

namespace orchard::graph {
namespace {

template <typename Span>
Span at_most(Span channels, std::size_t count) noexcept {
  return channels.first(std::min(channels.size(), count));
}

void move_to_front(std::span<float* const> channels, int first, int last) noexcept {
  if (first == 0) return;
  for (float* channel : channels) std::copy(channel + first, channel + last, channel);
}

}  // namespace

BlockAdapter::BlockAdapter(const Format& format, Runner& runner)
    : runner_(runner),
      period_(format.period_frames),
      run_frames_(format.run_frames()),
      latency_(format.adapter_latency()),
      input_(latency_ > 0 ? format.adapter_channels : 0, run_frames_),
      output_(format.adapter_channels, latency_ > 0 ? run_frames_ + period_ : period_) {}

// A graph that is made while the host is already running may begin in the middle of a period.
void BlockAdapter::begin(Frame start) noexcept {
  has_begun_ = true;
  const int phase = static_cast<int>(start % period_);
  if (latency_ > 0) {
    input_frames_ = phase;
    output_last_ = std::max(0, latency_ - phase);
    runner_.begin(start - phase);
  } else {
    output_last_ = (period_ - phase) % period_;
    runner_.begin(start + output_last_);
  }
}

void BlockAdapter::process(Frame start, std::span<const float* const> inputs,
                           std::span<float* const> outputs, int frames,
                           std::span<const Event> events) noexcept {
  if (!has_begun_) begin(start);
  runner_.open_block(start, frames, events);
  if (latency_ > 0) {
    process_late(inputs, outputs, frames);
  } else {
    process_ahead(inputs, outputs, frames);
  }
  runner_.close_block(start + frames);
}

/// Gives the host up to `frames` frames of output that is already computed, and returns how many.
int BlockAdapter::hand_out(std::span<float* const> outputs, int offset, int frames) noexcept {
  frames = std::min(frames, output_last_ - output_first_);
  for (int channel = 0; channel < std::ssize(outputs); ++channel) {
    if (channel < output_.channel_count()) {
      std::copy_n(output_[channel] + output_first_, frames, outputs[channel] + offset);
    } else {
      std::fill_n(outputs[channel] + offset, frames, 0.F);
    }
  }
  output_first_ += frames;
  return frames;
}

void BlockAdapter::process_ahead(std::span<const float* const> inputs,
                                 std::span<float* const> outputs, int frames) noexcept {
  for (int done = 0; done < frames;) {
    if (output_first_ < output_last_) {
      done += hand_out(outputs, done, frames - done);
      continue;
    }
    const int count = runner_.next_run(frames - done);
    if (count <= frames - done) {
      runner_.run(inputs, done, outputs, done, count);
      done += count;
    } else {
      runner_.run({}, 0, at_most(output_.channels(), outputs.size()), 0, count);
      output_first_ = 0;
      output_last_ = count;
    }
  }
}

void BlockAdapter::process_late(std::span<const float* const> inputs,
                                std::span<float* const> outputs, int frames) noexcept {
  const auto waiting = at_most(input_.channels(), inputs.size());
  const auto computed = at_most(output_.channels(), outputs.size());
  for (int done = 0; done < frames;) {
    const int count = std::min(frames - done, run_frames_ - input_frames_);
    const int whole = (input_frames_ + count) / period_ * period_;
    // Most hosts send whole periods without promising to. Such input need not be buffered.
    const bool is_direct = input_frames_ == 0 && whole == count;
    for (std::size_t channel = 0; channel < waiting.size() && !is_direct; ++channel) {
      std::copy_n(inputs[channel] + done, count, waiting[channel] + input_frames_);
    }
    input_frames_ += count;

    if (whole > 0) {
      if (output_last_ + whole > run_frames_ + period_) {
        move_to_front(computed, output_first_, output_last_);
        output_last_ -= std::exchange(output_first_, 0);
      }
      const auto source = (is_direct ? inputs : input_.view()).first(waiting.size());
      for (int at = 0; at < whole;) {
        const int run = runner_.next_run(whole - at);
        runner_.run(source, is_direct ? done + at : at, computed, output_last_ + at, run);
        at += run;
      }
      output_last_ += whole;
      move_to_front(waiting, whole, input_frames_);
      input_frames_ -= whole;
    }
    // Output runs short only if the host breaks its promise in `Settings::block_multiple`.
    const int given = hand_out(outputs, done, count);
    for (float* channel : outputs) std::fill(channel + done + given, channel + done + count, 0.F);
    done += count;
  }
}

}  // namespace orchard::graph
