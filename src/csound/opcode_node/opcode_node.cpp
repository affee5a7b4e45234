#include "csound/opcode_node/opcode_node.hpp"

#include <cmath>
#include <limits>
#include <mutex>

#include "core/abilities.hpp"
#include "core/activity.hpp"
#include "core/errors.hpp"
#include "core/real_time.hpp"
#include "csound/opcode_node/mailbox.hpp"
#include "csound/opcode_node/opcode_inputs.hpp"
#include "csound/opcode_node/opcode_outputs.hpp"

namespace orchard::csound {
namespace {

constexpr Frame never = std::numeric_limits<Frame>::max();
constexpr double fade_seconds = 0.01;
constexpr std::array trigger_names{"play", "release", "stop", "finished"};

/// It has two units. A Play starts the one that sounds, on the audio thread, as Csound starts a
/// note. A changed argument starts the other, on the control thread, and they then change places.
class OpcodeNode final : public Node, public ListsHotMemory, public HasScope {
 public:
  explicit OpcodeNode(const OpcodeSetup& order)
      : period_(order.host->settings().period_frames),
        rate_(order.host->settings().sample_rate),
        fade_frames_(static_cast<int>(std::lround(fade_seconds * rate_))),
        delay_frames_(whole_periods(order.start_seconds)),
        seconds_(order.seconds),
        is_offline_(order.is_offline),
        note_(order.note),
        seat_(note_->take_seat()),
        is_playing_(order.starts),
        label_(order.overload.signature->name + " in the node '" + order.path + "'") {}

  ~OpcodeNode() override {
    seat_.release_periods = 0;
    seat_.is_taken = false;
  }

  Result<void> prepare(const OpcodeSetup& order);

  [[nodiscard]] std::span<const Port> ports() const noexcept override { return ports_; }
  [[nodiscard]] bool needs_whole_periods() const noexcept override { return true; }
  [[nodiscard]] bool is_always_finite() const noexcept override { return true; }

  [[nodiscard]] Joining joining(PortId port) const noexcept override {
    if (ports_[port].type != PortType::control) return Joining::faded;
    return types_[port].letter == 'i' ? Joining::cut : Joining::cut_if_new;
  }

  [[nodiscard]] bool is_idle() const noexcept override {
    return !is_on_ && !wants_play_ && !wants_stop_ && outputs_->are_probes_settled();
  }
  [[nodiscard]] Frame idle_until() const noexcept override { return start_at_; }

  [[nodiscard]] double value(PortId port) const noexcept override {
    return port < std::ssize(types_) ? inputs_.value(port) : outputs_->value(port);
  }

  [[nodiscard]] std::optional<double> seconds_left() const noexcept override {
    if (!seconds_) return {};
    const Frame frames = delay_frames_ + whole_periods(*seconds_) + release_frames();
    return is_playing_ ? static_cast<double>(std::max<Frame>(frames, 1)) / rate_ : 0;
  }

  void list(HotMemory& hot) const override {
    hot.add_between(this, &errors_);
    hot.add_bytes(&seat_, sizeof seat_);
    inputs_.list(hot);
    outputs_->list(hot);
    unit_->list(hot);
  }

  void process(const Block& block) noexcept override;
  void service(std::vector<Message>& messages) override;
  std::vector<std::vector<float>> scope() override { return outputs_->probe(); }

 private:
  using Place = OpcodeOutputs::Place;
  enum class Handover { none, asked, started, failed };

  [[nodiscard]] Frame whole_periods(double seconds) const noexcept {
    return std::llround(seconds * rate_ / period_) * period_;
  }
  [[nodiscard]] Frame release_frames() const noexcept {
    return static_cast<Frame>(note_->longest_release_periods()) * period_;
  }

  bool init(Unit& unit) noexcept;
  [[nodiscard]] bool lock() noexcept;
  void take(const Event& event) noexcept;
  void keep_time(const Place& place) noexcept;
  void start(const Place& place) noexcept;
  void replace(const Place& place) noexcept;
  void fall_silent(const Place& place) noexcept;
  void perform(const Place& place) noexcept;
  void perform_both(const Place& place) noexcept;
  void follow_up(bool has_performed, const Place& place) noexcept;
  void note_release() noexcept;
  [[nodiscard]] bool is_steady(Frame end) const noexcept;
  int perform_steadily(const Block& block, int offset, const Event*& next) noexcept;

  std::vector<std::shared_ptr<FunctionTable>> tables_;  // before the units, to outlast them
  std::unique_ptr<Unit> unit_;
  std::unique_ptr<Unit> spare_;  // the control thread's, while it is asked to start it
  OpcodeInputs inputs_;
  std::optional<OpcodeOutputs> outputs_;
  const int period_;
  const double rate_;
  const int fade_frames_;
  const Frame delay_frames_;
  const std::optional<double> seconds_;
  const bool is_offline_;
  PortId play_port_ = 0;

  bool wants_play_ = false;
  bool wants_release_ = false;
  bool wants_stop_ = false;
  bool is_on_ = false;       // between the start of a note and its end
  bool must_start_ = false;  // the note has begun, and the unit has yet to
  bool is_running_ = false;  // the unit has started, and has not failed
  bool is_unused_ = false;   // it was started when the node was made, and has not performed
  bool is_wanted_ = false;   // nothing has overtaken the spare's start
  bool is_fading_ = false;   // from the spare to the unit
  bool is_spare_heard_ = false;
  bool has_warned_ = false;
  int faded_frames_ = 0;
  Frame start_at_ = never;
  Frame release_at_ = never;
  Frame end_at_ = 0;  // of the release, as last worked out
  Frame stop_at_ = never;

  std::shared_ptr<Note> note_;
  Note::Seat& seat_;
  std::atomic<Handover> handover_ = Handover::none;
  std::atomic<bool> is_playing_;
  Mailbox errors_;
  Mailbox warnings_;
  bool has_reported_muting_ = false;
  bool has_reported_overflow_ = false;

  std::string label_;
  Types types_;
  std::vector<Port> ports_;
};

Result<void> OpcodeNode::prepare(const OpcodeSetup& order) {
  const Overload& overload = order.overload;
  types_ = overload.inputs;
  // The inputs point at their ports.
  ports_.reserve(types_.size() + overload.outputs.size() + trigger_names.size());
  ORCHARD_TRY(inputs_.prepare(order, ports_));
  outputs_.emplace(overload.outputs, period_, ports_);
  play_port_ = static_cast<PortId>(ports_.size());
  for (const char* name : trigger_names) ports_.push_back({name, PortType::trigger});
  ports_.back().direction = Direction::output;
  for (const auto& [port, table] : order.tables) tables_.push_back(table);

  for (auto* unit : {&unit_, &spare_}) {
    *unit = std::make_unique<Unit>(order.host, overload, order.seed);
    inputs_.furnish(**unit);
    for (int index = 0; index < std::ssize(overload.outputs); ++index) {
      const auto array = order.arrays.find("out" + std::to_string(index));
      if (array == order.arrays.end()) continue;
      if (!overload.outputs[index].is_array || array->second.index() != 0 ||
          overload.outputs[index].letter == 'S')
        return fail("'" + array->first + "' is not an array of numbers or of audio");
      (*unit)->size_output(index, static_cast<int>(std::get<0>(array->second).size()));
    }
  }
  if (!inputs_.has_start_values() || !inputs_.is_complete()) return {};
  inputs_.load(*unit_);
  const std::scoped_lock held(*order.host);
  is_unused_ = init(*unit_);
  if (is_unused_) outputs_->show(*unit_);
  if (is_unused_ || !inputs_.has_all_values()) return {};
  return fail(overload.signature->name + ": " + std::string(unit_->said()));
}

bool OpcodeNode::init(Unit& unit) noexcept {
  if (!unit.init(seconds_.value_or(-1))) return false;
  seat_.release_periods = unit.release_periods();
  return true;
}

/// Live, a start waits for a later period while the control thread is inside Csound.
bool OpcodeNode::lock() noexcept {
  if (!is_offline_) return unit_->host().try_lock();
  ORCHARD_MAY_BLOCK;
  unit_->host().lock();
  return true;
}

void OpcodeNode::take(const Event& event) noexcept {
  if (event.port < play_port_) return inputs_.take(event);
  if (event.port == play_port_ + 1) {
    wants_release_ = true;
  } else {
    wants_play_ = event.port == play_port_;
    wants_stop_ = !wants_play_;
    wants_release_ = false;
    if (wants_play_) is_playing_ = true;
  }
}

void OpcodeNode::keep_time(const Place& place) noexcept {
  const Frame now = place.frame();
  if (std::exchange(wants_play_, false)) start_at_ = now + delay_frames_;
  if (std::exchange(wants_stop_, false)) {
    start_at_ = never;
    if (is_on_) stop_at_ = std::min(stop_at_, now + fade_frames_);
    is_playing_ = is_on_;
    seat_.release_periods = 0;
  }
  if (now >= start_at_) {
    is_on_ = must_start_ = true;
    is_wanted_ = false;
    start_at_ = stop_at_ = never;
    end_at_ = 0;
    release_at_ = seconds_ ? now + whole_periods(*seconds_) : never;
  }
  if (std::exchange(wants_release_, false) && is_on_) release_at_ = std::min(release_at_, now);
  if (!is_on_) return;

  if (must_start_) {
    start(place);
  } else if (inputs_.needs_start || handover_.load(std::memory_order_relaxed) != Handover::none) {
    replace(place);
  }
  if (now < std::min(release_at_, stop_at_)) return;
  if (now >= release_at_ && now >= end_at_) end_at_ = release_at_ + release_frames();
  if (now < stop_at_ && now < end_at_) {
    if (is_running_ && !must_start_) unit_->release();
    if (is_fading_) spare_->release();
    return;
  }
  fall_silent(place);
  is_on_ = must_start_ = is_wanted_ = false;
  stop_at_ = never;
  (void)place.block.sent.push(Event::trigger(now, play_port_ + 3));
  is_playing_ = start_at_ != never;
}

void OpcodeNode::start(const Place& place) noexcept {
  if (!inputs_.is_complete()) return;
  const bool was_running = is_running_;
  if (is_unused_ && !inputs_.needs_start && !inputs_.has_changed) {
    inputs_.update(*unit_, true);
    seat_.release_periods = unit_->release_periods();
  } else {
    if (!lock()) return;
    inputs_.load(*unit_);
    const bool has_started = init(*unit_);
    unit_->host().unlock();
    if (!has_started) {
      errors_.post(unit_->said());
      must_start_ = is_unused_ = inputs_.needs_start = false;
      return fall_silent(place);
    }
  }
  must_start_ = is_unused_ = is_fading_ = inputs_.needs_start = false;
  is_running_ = true;
  has_warned_ = unit_->has_warned();
  if (has_warned_) warnings_.post(unit_->said());
  outputs_->join(was_running ? fade_frames_ : 0);
}

void OpcodeNode::replace(const Place& place) noexcept {
  // A function of numbers has nothing to fade, and those after it should not wait for it.
  if (!unit_->performs() && std::ranges::all_of(types_, &Type::is_number)) return start(place);

  Handover state = handover_.load(std::memory_order_acquire);
  if (state == Handover::none && !is_fading_ && inputs_.is_complete()) {
    inputs_.load(*spare_);
    inputs_.needs_start = false;
    is_wanted_ = true;
    state = Handover::asked;
    if (is_offline_ && lock()) {
      state = init(*spare_) ? Handover::started : Handover::failed;
      unit_->host().unlock();
    }
    handover_.store(state, std::memory_order_release);
  }
  if (state != Handover::started && state != Handover::failed) return;
  handover_.store(Handover::none, std::memory_order_relaxed);
  if (!is_wanted_) return;
  if (state == Handover::failed) return (is_running_ ? warnings_ : errors_).post(spare_->said());
  std::swap(unit_, spare_);
  inputs_.update(*unit_, true);
  is_spare_heard_ = std::exchange(is_running_, true);
  is_fading_ = true;
  faded_frames_ = 0;
  has_warned_ = unit_->has_warned();
  if (has_warned_) warnings_.post(unit_->said());
  outputs_->join(0);
}

void OpcodeNode::fall_silent(const Place& place) noexcept {
  if (is_running_) outputs_->end_signals(place);
  is_running_ = is_fading_ = false;
}

void OpcodeNode::perform(const Place& place) noexcept {
  inputs_.read_audio(*unit_, place.block, place.offset);
  if (is_fading_) return perform_both(place);
  follow_up(unit_->perform(), place);
}

void OpcodeNode::follow_up(bool has_performed, const Place& place) noexcept {
  if (!has_performed) {
    errors_.post(unit_->said());
    return fall_silent(place);
  }
  if (unit_->has_warned() && !std::exchange(has_warned_, true)) warnings_.post(unit_->said());
  note_release();
  outputs_->write(*unit_, place);
}

/// An opcode may work out its release only once it has its control values.
void OpcodeNode::note_release() noexcept {
  if (stop_at_ == never)
    seat_.release_periods.store(unit_->release_periods(), std::memory_order_relaxed);
}

/// Whether the note only goes on until `end`, unless an event says otherwise.
bool OpcodeNode::is_steady(Frame end) const noexcept {
  return is_running_ && !must_start_ && !is_fading_ && !wants_play_ && !wants_release_ &&
         !wants_stop_ && std::min(start_at_, release_at_) >= end && stop_at_ == never &&
         !inputs_.is_due() && !inputs_.needs_start &&
         handover_.load(std::memory_order_relaxed) == Handover::none && outputs_->is_plain() &&
         unit_->is_plain();
}

/// Does what `process` would, for as long as that is only to perform. Returns the offset reached.
int OpcodeNode::perform_steadily(const Block& block, int offset, const Event*& next) noexcept {
  Unit& unit = *unit_;
  const Event* const end = std::to_address(block.events.end());
  const int first = offset;
  const bool has_performed = unit.perform_while(
      [&] {
        if (offset >= block.frames) return false;
        for (; next != end && next->frame <= block.start + offset; ++next) {
          if (!inputs_.pass(*next, unit)) return false;
        }
        inputs_.read_audio(unit, block, offset);
        return true;
      },
      [&] {
        outputs_->write_plain(unit, {block, offset});
        offset += period_;
      });
  if (offset > first) note_release();
  if (has_performed && !unit.has_warned()) return offset;
  follow_up(has_performed, {block, offset});
  if (!is_running_) outputs_->write_silence({block, offset});
  return offset + period_;
}

void OpcodeNode::perform_both(const Place& place) noexcept {
  // What goes into an empty delay line or filter must fade in too, and does so unheard.
  const int lead = is_spare_heard_ && types_[0].is('a') ? fade_frames_ : 0;
  for (int i = 0; i < period_ && faded_frames_ + i < lead; ++i)
    unit_->inputs[0].value[i] *= static_cast<double>(faded_frames_ + i) / lead;
  if (is_spare_heard_) {
    inputs_.read_audio(*spare_, place.block, place.offset);
    is_spare_heard_ = spare_->perform();
  }
  if (!unit_->perform()) {
    errors_.post(unit_->said());
    return fall_silent(place);
  }
  outputs_->write_crossfade(is_spare_heard_ ? spare_.get() : nullptr, *unit_, place,
                            faded_frames_ - lead, fade_frames_);
  faded_frames_ += period_;
  is_fading_ = faded_frames_ < lead + fade_frames_;
}

void OpcodeNode::process(const Block& block) noexcept {
  const Activity activity(label_.c_str());
  const Event* next = block.events.data();
  const Event* const end = std::to_address(block.events.end());
  for (int offset = 0; offset < block.frames; offset += period_) {
    if (is_steady(block.start + block.frames)) {
      offset = perform_steadily(block, offset, next);
      if (offset >= block.frames) break;
    }
    const Place place{block, offset};
    for (; next != end && next->frame <= place.frame(); ++next) take(*next);
    if (inputs_.is_due()) {
      inputs_.latch(place.frame());
      if (is_running_) inputs_.update(*unit_, false);
      if (is_fading_) inputs_.update(*spare_, false);
    }
    keep_time(place);
    if (is_running_) perform(place);
    if (!is_running_) outputs_->write_silence(place);
    if (stop_at_ != never) outputs_->fade_out(place, stop_at_, fade_frames_);
  }
  for (; next != end; ++next) take(*next);
  if (std::exchange(inputs_.has_overflowed, false)) outputs_->has_overflowed = true;
  outputs_->feed_probes(is_running_ ? unit_.get() : nullptr, block);
}

void OpcodeNode::service(std::vector<Message>& messages) {
  if (handover_.load(std::memory_order_acquire) == Handover::asked) {
    const std::scoped_lock held(spare_->host());
    const Activity activity(label_.c_str());
    handover_.store(init(*spare_) ? Handover::started : Handover::failed,
                    std::memory_order_release);
  }
  const auto tell = [&](Level level, const std::string& text) {
    messages.push_back({level, {label_ + ": " + text}});
  };
  if (const auto text = warnings_.collect()) tell(Level::warning, *text);
  if (const auto text = errors_.collect()) tell(Level::error, *text);
  if (outputs_->has_muted && !std::exchange(has_reported_muting_, true))
    tell(Level::warning, "NaN or infinity was muted");
  if (outputs_->has_overflowed && !std::exchange(has_reported_overflow_, true))
    tell(Level::error, "a spectrum, an array or a string is too large for a wire");
}

}  // namespace

Result<std::unique_ptr<Node>> make_opcode_node(const OpcodeSetup& order) {
  auto node = std::make_unique<OpcodeNode>(order);
  ORCHARD_TRY(node->prepare(order));
  return node;
}

}  // namespace orchard::csound
