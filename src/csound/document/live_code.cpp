#include "csound/document/live_code.hpp"

#include <fmt/core.h>

#include <chrono>
#include <thread>

#include "core/errors.hpp"
#include "core/strings.hpp"
#include "language/score_text.hpp"

namespace orchard::csound {
namespace {

using namespace std::chrono_literals;

constexpr std::size_t max_waiting_jobs = 1024;
// Csound never frees a channel.
constexpr std::size_t max_channels = 4096;

/// Whether code has `#ifdef`, `#undef` or macro arguments. Csound frees their memory without going
/// through `SharedAllocator`, so such code cannot be compiled while the audio thread plays.
bool frees_macros(std::string_view code) {
  const auto pieces = split(code, '$');
  return contains(code, "#undef") || contains(code, "#if") ||
         std::any_of(pieces.begin() + 1, pieces.end(), [](std::string_view rest) {
           const std::string_view after(std::ranges::find_if_not(rest, is_word), rest.end());
           return starts_with_any(after, {"(", ".("});
         });
}

}  // namespace

LiveCode::LiveCode(const Program& program, Spares& spares)
    : program_(program),
      spares_(spares),
      trial_compile_(program),
      compiles_code_(program.facts().compiles_code) {}

Result<LiveCode::Job> LiveCode::read_channel_line(std::string_view text) {
  const bool asks = text.starts_with(':');
  text.remove_prefix(asks ? 1 : 0);
  const auto [name, rest] = split_channel_line(text.substr(1));
  Job job{.channel = std::string(name),
          .type = text.starts_with('@') ? PortType::control : PortType::text};
  if (name.empty()) return fail("the channel has no name");
  if (text.size() > max_event_bytes) return fail("a channel holds at most 16000 bytes");
  if (asks) return job;
  if (job.type == PortType::text) {
    job.value = std::string(rest);
  } else if (const auto number = parse_number(trim(rest))) {
    job.value = *number;
  } else {
    return fail(fmt::format("the channel '{}' needs a number", name));
  }
  return job;
}

Result<void> LiveCode::try_code(Job& job) {
  auto facts = trial_compile_.add(job.code);
  ORCHARD_TRY(facts);
  job.redefines_opcode = facts->redefines_opcode;
  compiles_code_ = compiles_code_ || facts->compiles_code;
  return {};
}

Result<void> LiveCode::request(std::string_view text, Frame frame) {
  if (trim(text).empty()) {
    is_used_ = true;
    return {};
  }
  if (const auto& check = program_.live_code_check(); !check) return check;
  if (jobs_.size() >= max_waiting_jobs) return fail("too much code is waiting for the document");
  follow(spares_.playing());
  Job job;
  if (starts_with_any(text, {"@", "%", ":@", ":%"})) {
    auto line = read_channel_line(text);
    ORCHARD_TRY(line);
    job = std::move(*line);
  } else {
    auto code = trial_compile_.read(text);
    ORCHARD_TRY(code);
    job.code = std::move(*code);
    ORCHARD_TRY(try_code(job));
    // Code may use what earlier code defines, so it must not overtake that.
    for (const Job& earlier : jobs_) frame = std::max(frame, earlier.code ? earlier.frame : 0);
  }
  job.frame = frame;
  const auto place = std::ranges::upper_bound(jobs_, frame, {}, &Job::frame);
  jobs_.insert(place, std::move(job));
  is_used_ = true;
  work();
  return {};
}

void LiveCode::follow(Performance* performance) {
  const bool is_known = performance == nullptr || std::exchange(performance->is_followed, true);
  if (is_known && performance == followed_) return;
  if (std::exchange(followed_, performance) == nullptr) return;

  // What was added to the last performance has gone with it.
  numbers_.clear();
  trial_compile_.forget();
  for (Job& job : std::exchange(jobs_, {})) {
    if (auto passed = job.code ? try_code(job) : Result<void>(); !passed) {
      messages_.push_back({Level::warning, std::move(passed.error())});
    } else {
      jobs_.push_back(std::move(job));
    }
  }
}

bool LiveCode::needs_hold(const Job& job) const {
  if (job.code)
    return job.redefines_opcode || compiles_code_ || frees_macros(job.code->orchestra.text());
  return job.type == PortType::text || !numbers_.contains(job.channel);
}

bool LiveCode::hold() {
  // Taking the performance just after a block leaves the most time before the next. If no block
  // ends soon, the audio thread is not running.
  const auto deadline = std::chrono::steady_clock::now() + 100ms;
  const Frame seen = clock_;
  for (bool is_late = false; !is_late; std::this_thread::sleep_for(50us)) {
    is_late = std::chrono::steady_clock::now() > deadline;
    Holder free = Holder::none;
    if ((is_late || clock_ != seen) && holder_.compare_exchange_strong(free, Holder::control))
      return true;
  }
  return false;
}

void LiveCode::work() {
  if (program_.settings().offline || jobs_.empty()) return;
  Performance* performance = spares_.playing();
  follow(performance);
  if (performance != nullptr && performance->instance().is_open_to_code()) {
    const Frame due = clock_ + program_.layout().format.period_frames;
    run_due(*performance, due, false);
    if (!jobs_.empty() && jobs_.front().frame <= due && !is_queued_ && needs_hold(jobs_.front()) &&
        hold()) {
      run_due(*performance, due, true);
      holder_ = Holder::none;
    }
  }
  const auto change = std::ranges::find_if_not(jobs_, &Job::is_question);
  first_change_ = change != jobs_.end() ? change->frame : never;
}

void LiveCode::run_due(Performance& performance, Frame frame, bool is_held) {
  // The compiler reads what linking writes, so nothing starts until the last code is in.
  for (; !jobs_.empty() && jobs_.front().frame <= frame && !is_queued_; jobs_.pop_front()) {
    const Job& job = jobs_.front();
    if (!is_held && needs_hold(job)) return;
    if (!job.code) {
      use_channel(performance, job);
    } else if (!is_held) {
      performance.instance().queue_code(job.code->orchestra.text());
      is_queued_ = true;
    } else if (needs_hold(job) || program_.settings().offline) {
      performance.instance().add_code(job.code->orchestra.text());
    } else {
      return;
    }
  }
}

void LiveCode::use_channel(Performance& performance, const Job& job) {
  Instance& instance = performance.instance();
  const bool is_number = job.type == PortType::control;
  const auto known = is_number ? numbers_.find(job.channel) : numbers_.end();
  if (known == numbers_.end() && is_number && numbers_.size() >= max_channels)
    return warn("too many channels have been named");
  double* storage =
      known != numbers_.end() ? known->second : instance.channel(job.channel, job.type);
  if (storage == nullptr) {
    return warn(
        fmt::format("'{}' cannot be a channel of {}", job.channel, is_number ? "numbers" : "text"));
  }
  if (is_number) numbers_.emplace(job.channel, storage);

  // Csound also reads and writes a control channel atomically.
  if (job.is_question()) {
    const std::string value = is_number ? fmt::format("{:f}", std::atomic_ref(*storage).load())
                                        : std::string(Instance::read_text(storage));
    messages_.push_back({Level::print, {job.channel + "::" + value}});
  } else if (const auto* number = std::get_if<double>(&*job.value)) {
    std::atomic_ref(*storage).store(*number);
  } else if (const auto* text = std::get_if<std::string>(&*job.value)) {
    instance.write_text(storage, *text);
  }
}

void LiveCode::warn(std::string cause) {
  messages_.push_back({Level::warning, {std::move(cause), program_.document().name}});
}

void LiveCode::service(std::vector<Message>& messages) {
  if (!is_used_) return;
  work();
  if (const int blocks = silent_blocks_.exchange(0))
    warn(fmt::format("it was silent for {} blocks while it was being changed", blocks));
  std::move(messages_.begin(), messages_.end(), std::back_inserter(messages));
  messages_.clear();
}

bool LiveCode::begin_block() noexcept {
  Holder free = Holder::none;
  has_block_ = holder_.compare_exchange_strong(free, Holder::audio, std::memory_order_acquire);
  if (!has_block_) silent_blocks_.fetch_add(1, std::memory_order_relaxed);
  return has_block_;
}

void LiveCode::end_block(Frame end) noexcept {
  if (has_block_) holder_.store(Holder::none, std::memory_order_release);
  clock_.store(end, std::memory_order_release);
}

bool LiveCode::catch_up(Performance& performance, Frame frame) noexcept {
  performance.instance().open_to_code();
  if (program_.settings().offline) {
    if (!jobs_.empty()) follow(&performance);
    run_due(performance, frame, true);
    return true;
  }
  const bool is_behind = first_change_ <= frame;
  // Csound starts a period's notes before it links queued code, so they wait for the next period.
  is_linking_ = is_queued_;
  return !is_behind && !is_linking_;
}

}  // namespace orchard::csound
