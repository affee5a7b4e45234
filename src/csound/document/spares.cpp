#include "csound/document/spares.hpp"

#include "core/errors.hpp"

namespace orchard::csound {

Spares::Spares(const Program& program, Inputs& inputs, std::unique_ptr<Performance> first)
    : program_(program), inputs_(inputs), ready_(std::max(1, program.settings().spare_instances)) {
  ready_.front() = owned_.emplace_back(std::move(first)).get();
  const Document& document = program.document();
  for (const auto* warnings : {&document.panel.warnings, &document.options.warnings}) {
    for (const Error& warning : *warnings) messages_.push_back({Level::warning, warning});
  }
}

Performance* Spares::take_ready(std::uint64_t revision) noexcept {
  for (Slot& slot : ready_) {
    Performance* spare = slot.exchange(nullptr, std::memory_order_acq_rel);
    if (spare == nullptr) continue;
    const bool is_fresh = spare->revision() >= revision;
    spare->state.store(is_fresh ? Performance::State::playing : Performance::State::unused,
                       std::memory_order_release);
    if (is_fresh) return spare;
  }
  return nullptr;
}

Performance* Spares::take(std::uint64_t revision) noexcept {
  Performance* spare = take_ready(revision);
  if (spare != nullptr || !program_.settings().offline) return spare;

  free_finished();
  inputs_.collect();
  inputs_.publish();
  if (auto filled = fill(ready_.front()); !filled) {
    messages_.push_back({Level::error, std::move(filled.error())});
    refused_ = demands_ + 1;
  }
  return take_ready(revision);
}

Result<void> Spares::fill(Slot& slot) {
  const Inputs::Snapshot snapshot = inputs_.snapshot();
  auto made = program_.perform(snapshot.values, snapshot.revision);
  ORCHARD_TRY(made);
  write_kept_tables(**made);
  Performance* spare = owned_.emplace_back(std::move(*made)).get();
  if (Performance* stale = slot.exchange(spare, std::memory_order_acq_rel)) {
    stale->state = Performance::State::unused;
  }
  return {};
}

void Spares::refill() {
  const std::uint64_t demands = demands_.load(std::memory_order_acquire);
  const std::uint64_t revision = inputs_.published_revision();
  const bool is_demanded = std::exchange(served_demands_, demands) != demands;
  // A value that the header reads may be moving all the time; wait for it to rest.
  const bool is_resting = std::exchange(last_revision_, revision) == revision;
  if (is_demanded || !is_resting) is_broken_ = false;
  // A voice plays once, so it keeps no spare unless a second Play asks for one.
  if (is_broken_ || (program_.settings().spare_instances == 0 && !is_demanded)) return;

  for (Slot& slot : ready_) {
    // Only this thread frees, so the spare is there to look at even if it has just been taken.
    const Performance* spare = slot.load(std::memory_order_acquire);
    if (spare != nullptr && (spare->revision() >= revision || !(is_resting || is_demanded)))
      continue;
    if (auto filled = fill(slot); !filled) {
      // The failure is only a warning until a Play needs the spare.
      messages_.push_back({is_demanded ? Level::error : Level::warning, std::move(filled.error())});
      is_broken_ = true;
      refused_.store(demands, std::memory_order_release);
      return;
    }
  }
}

void Spares::free_finished() {
  std::erase_if(owned_, [&](const std::unique_ptr<Performance>& performance) {
    const Performance::State state = performance->state.load(std::memory_order_acquire);
    if (state == Performance::State::spare || state == Performance::State::unused)
      return state == Performance::State::unused;
    const std::size_t first = messages_.size();
    performance->instance().drain(messages_, state != Performance::State::playing);
    for (Message& message : std::span(messages_).subspan(first)) {
      if (message.level == Level::warning) message.what.file = program_.document().name;
    }
    if (state == Performance::State::failed)
      messages_.push_back({Level::error, performance->instance().failure()});
    return state != Performance::State::playing;
  });
}

void Spares::service(std::vector<Message>& messages) {
  inputs_.collect();
  // Offline nothing is made ahead: a header that writes files should run only for a real Play.
  if (!program_.settings().offline) refill();
  free_finished();
  std::move(messages_.begin(), messages_.end(), std::back_inserter(messages));
  messages_.clear();
}

Performance* Spares::playing() const {
  for (const auto& performance : owned_) {
    if (performance->state == Performance::State::playing) return performance.get();
  }
  return nullptr;
}

Result<void> Spares::borrow(const std::function<Result<void>(Performance&)>& use) {
  Slot lent = ready_.front().exchange(nullptr, std::memory_order_acq_rel);
  if (lent == nullptr) ORCHARD_TRY(fill(lent));
  auto result = use(*lent);
  ready_.front().store(lent, std::memory_order_release);
  return result;
}

void Spares::keep_table(int number, std::vector<double> values) {
  std::vector<double>& kept = kept_tables_[number];
  if (kept.size() < values.size()) kept.resize(values.size());
  std::ranges::copy(values, kept.begin());
  for (Slot& slot : ready_) {
    Performance* spare = slot.exchange(nullptr, std::memory_order_acq_rel);
    if (spare == nullptr) continue;
    write_kept_tables(*spare);
    slot.store(spare, std::memory_order_release);
  }
}

void Spares::write_kept_tables(Performance& performance) const {
  for (const auto& [number, values] : kept_tables_) {
    overwrite_table(performance.instance().table(number), values);
  }
}

bool overwrite_table(std::span<double> table, std::span<const double> values) noexcept {
  if (values.size() >= table.size()) return false;
  std::ranges::copy(values, table.begin());
  table.back() = table.front();
  return true;
}

}  // namespace orchard::csound
