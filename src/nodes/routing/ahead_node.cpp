#include "nodes/routing/ahead_node.hpp"

#include <chrono>
#include <limits>

#include "core/float_mode.hpp"
#include "core/ports.hpp"

namespace orchard {
namespace {

constexpr int usual_chunk_frames = 128;

}  // namespace

AheadNode::AheadNode(std::unique_ptr<Node> inner, int ahead_frames, int period_frames,
                     const Settings& settings)
    : inner_(std::move(inner)),
      chunk_frames_(period_frames * std::max(1, usual_chunk_frames / period_frames)),
      // One chunk is always being filled, so the worker needs a second to be ahead at all.
      chunks_ahead_(std::max(2, (ahead_frames + chunk_frames_ - 1) / chunk_frames_)),
      seconds_left_(inner_->seconds_left().value_or(0)),
      waiting_(settings.event_capacity),
      due_(settings.event_capacity) {
  for (int i = 0; i < chunks_ahead_ + 2; ++i) {
    chunks_.push_back({0,
                       {count_channels(ports(), Direction::input), chunk_frames_},
                       {count_channels(ports(), Direction::output), chunk_frames_},
                       EventBuffer(settings.event_capacity),
                       EventBuffer(settings.event_capacity),
                       {},
                       0});
    chunks_.back().wired_controls.reserve(ports().size());
  }
  if (settings.offline) return;
  worker_ = std::jthread([this](const std::stop_token& stop) {
    const FlushDenormals float_mode;
    // The worker polls, because waking it would take a system call on the audio thread.
    for (; !stop.stop_requested(); std::this_thread::sleep_for(std::chrono::microseconds(250)))
      work();
  });
}

void AheadNode::work() noexcept {
  for (auto number = finished_.load(); number < submitted_.load(std::memory_order_acquire);
       ++number) {
    Chunk& job = chunk(number);
    job.sent.clear();
    inner_->process({job.start, chunk_frames_, job.input.view(), job.output.channels(),
                     job.events.events(), job.sent, job.wired_controls});
    job.seconds_left = inner_->seconds_left().value_or(0);
    finished_.store(number + 1, std::memory_order_release);
  }
}

/// Chooses the chunk to play and the chunk to fill, for the frames from `start`.
void AheadNode::begin_chunk(Frame start, Frame now) noexcept {
  const Frame delay = static_cast<Frame>(chunks_ahead_) * chunk_frames_;
  if (!first_start_) first_start_ = start;
  heard_ = nullptr;
  // A chunk that comes too late to be heard still passes on its events.
  for (; retired_ < finished_.load(std::memory_order_acquire) &&
         chunk(retired_).start + delay <= start;
       ++retired_) {
    Chunk& done = chunk(retired_);
    if (done.start + delay == start) heard_ = &done;
    for (const Event& event : done.sent.events()) {
      if (!due_.push(event, std::max(now, event.frame + delay), event.port)) ++lost_events_;
    }
  }
  if (heard_ == nullptr && start - delay >= *first_start_)
    late_chunks_.fetch_add(1, std::memory_order_relaxed);
  // The chunk that is being heard has been retired, but is not free yet.
  const std::int64_t next = submitted_.load(std::memory_order_relaxed);
  filling_ = next - retired_ + 1 < std::ssize(chunks_) ? &chunk(next) : nullptr;
}

void AheadNode::submit(Frame start, std::span<const PortId> wired_controls) noexcept {
  filling_->start = start;
  filling_->wired_controls.assign(wired_controls.begin(), wired_controls.end());
  waiting_.postpone(start);
  std::swap(filling_->events, waiting_);
  waiting_.clear();
  submitted_.fetch_add(1, std::memory_order_release);
  if (!worker_.joinable()) work();
}

void AheadNode::process(const Block& block) noexcept {
  auto next = block.events.begin();
  for (int done = 0; done < block.frames;) {
    const Frame now = block.start + done;
    const int phase = static_cast<int>(now % chunk_frames_);
    const int frames = std::min(block.frames - done, chunk_frames_ - phase);
    if (phase == 0 || !first_start_) begin_chunk(now - phase, now);
    for (; next != block.events.end() && next->frame < now + frames; ++next) {
      if (!waiting_.push(*next)) ++lost_events_;
      if (next->type == PortType::trigger) last_trigger_ = now;
    }
    for (std::size_t channel = 0; filling_ != nullptr && channel < block.inputs.size(); ++channel) {
      std::copy_n(block.inputs[channel] + done, frames,
                  filling_->input.channels()[channel] + phase);
    }
    for (std::size_t channel = 0; channel < block.outputs.size(); ++channel) {
      float* out = block.outputs[channel] + done;
      if (heard_ == nullptr) std::fill_n(out, frames, 0.F);
      if (heard_ != nullptr) std::copy_n(heard_->output.channels()[channel] + phase, frames, out);
    }
    if (phase + frames == chunk_frames_ && filling_ != nullptr)
      submit(now - phase, block.wired_controls);
    done += frames;
  }

  const Frame end = block.start + block.frames;
  for (const Event& event : due_.before(end)) {
    if (!block.sent.push(event)) ++lost_events_;
  }
  due_.drop_before(end);
  if (heard_ == nullptr) return;
  // The node counts as playing while a `play` trigger is on its way to the worker, or a `finished`
  // event is on its way back.
  const bool is_under_way = last_trigger_ >= heard_->start + chunk_frames_ || !due_.empty();
  seconds_left_ = heard_->seconds_left == 0 && is_under_way
                      ? std::numeric_limits<double>::quiet_NaN()
                      : heard_->seconds_left;
}

void AheadNode::service(std::vector<Message>& messages) {
  inner_->service(messages);
  if (const int chunks = late_chunks_.exchange(0)) {
    messages.push_back({Level::warning,
                        {"a document that runs ahead fell behind, and was silent for " +
                             std::to_string(chunks * chunk_frames_) + " frames",
                         {},
                         0,
                         "give it a larger \"ahead\""}});
  }
  if (const int count = lost_events_.exchange(0)) {
    messages.push_back(
        {Level::warning,
         {std::to_string(count) + " events of a document that runs ahead found no room"}});
  }
}

}  // namespace orchard
