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
/// note. A changed argument starts the other, on the control thread, and the two are then swapped.
class OpcodeNode final : public Node, public ListsHotMemory, public HasScope {
 public:
  explicit OpcodeNode(const OpcodeSetup& setup)
      : period_(setup.host->settings().period_frames),
        rate_(setup.host->settings().sample_rate),
        fade_frames_(static_cast<int>(std::lround(fade_seconds * rate_))),
        delay_frames_(whole_periods(setup.start_seconds)),
        seconds_(setup.seconds),
        is_offline_(setup.is_offline),
        note_(setup.note),
        release_slot_(note_->take_release_slot()),
        is_playing_(setup.starts),
        label_(setup.overload.signature->name + " in the node '" + setup.path + "'") {}

  ~OpcodeNode() override {
    release_slot_.release_periods = 0;
    release_slot_.is_taken = false;
  }

  Result<void> prepare(const OpcodeSetup& setup);

  [[nodiscard]] std::span<const Port> ports() const noexcept override { return ports_; }
  [[nodiscard]] bool needs_whole_periods() const noexcept override { return true; }
  [[nodiscard]] bool is_always_finite() const noexcept override { return true; }

  [[nodiscard]] WireFade wire_fade(PortId port) const noexcept override {
    if (ports_[port].type != PortType::control) return WireFade::faded;
    return types_[port].letter == 'i' ? WireFade::cut : WireFade::cut_if_new;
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
    hot.add_bytes(&release_slot_, sizeof release_slot_);
    inputs_.list(hot);
    outputs_->list(hot);
    unit_->list(hot);
  }

  void process(const Block& block) noexcept override;
  void service(std::vector<Message>& messages) override;
  std::vector<std::vector<float>> scope() override { return outputs_->probe(); }

 private:
  using Period = OpcodeOutputs::Period;
  enum class SpareStart { none, requested, started, failed };

  [[nodiscard]] Frame whole_periods(double seconds) const noexcept {
    return std::llround(seconds * rate_ / period_) * period_;
  }
  [[nodiscard]] Frame release_frames() const noexcept {
    return static_cast<Frame>(note_->longest_release_periods()) * period_;
  }

  bool init(UnitGenerator& unit) noexcept;
  [[nodiscard]] bool lock() noexcept;
  void take(const Event& event) noexcept;
  void advance_note(const Period& period) noexcept;
  void start(const Period& period) noexcept;
  void replace(const Period& period) noexcept;
  void fall_silent(const Period& period) noexcept;
  void perform(const Period& period) noexcept;
  void perform_both(const Period& period) noexcept;
  void finish_period(bool has_performed, const Period& period) noexcept;
  void note_release() noexcept;
  [[nodiscard]] bool is_steady(Frame end) const noexcept;
  int perform_steadily(const Block& block, int offset, const Event*& next) noexcept;

  std::vector<std::shared_ptr<FunctionTable>> tables_;  // before the units, to outlast them
  std::unique_ptr<UnitGenerator> unit_;
  std::unique_ptr<UnitGenerator> spare_;  // the control thread has it while a start is requested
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
  bool is_on_ = false;            // between the start of a note and its end
  bool must_start_ = false;       // the note has begun, and the unit has yet to
  bool is_running_ = false;       // the unit has started, and has not failed
  bool is_unused_ = false;        // it was started when the node was made, and has not performed
  bool is_spare_wanted_ = false;  // nothing has overtaken the spare's start
  bool is_fading_ = false;        // from the spare to the unit
  bool is_spare_heard_ = false;
  bool has_warned_ = false;
  int faded_frames_ = 0;
  Frame start_at_ = never;
  Frame release_at_ = never;
  Frame end_at_ = 0;  // when the release ends, as last worked out
  Frame stop_at_ = never;

  std::shared_ptr<Note> note_;
  Note::ReleaseSlot& release_slot_;
  std::atomic<SpareStart> spare_start_ = SpareStart::none;
  std::atomic<bool> is_playing_;
  Mailbox errors_;
  Mailbox warnings_;
  bool has_reported_muting_ = false;
  bool has_reported_overflow_ = false;

  std::string label_;
  Types types_;
  std::vector<Port> ports_;
};

Result<void> OpcodeNode::prepare(const OpcodeSetup& setup) {
  const Overload& overload = setup.overload;
  types_ = overload.inputs;
  // The inputs point at their ports.
  ports_.reserve(types_.size() + overload.outputs.size() + trigger_names.size());
  ORCHARD_TRY(inputs_.prepare(setup, ports_));
  outputs_.emplace(overload.outputs, period_, ports_);
  play_port_ = static_cast<PortId>(ports_.size());
  for (const char* name : trigger_names) ports_.push_back({name, PortType::trigger});
  ports_.back().direction = Direction::output;
  for (const auto& [port, table] : setup.tables) tables_.push_back(table);

  for (auto* unit : {&unit_, &spare_}) {
    *unit = std::make_unique<UnitGenerator>(setup.host, overload, setup.seed);
    inputs_.prepare_unit(**unit);
    for (int index = 0; index < std::ssize(overload.outputs); ++index) {
      const auto array = setup.arrays.find("out" + std::to_string(index));
      if (array == setup.arrays.end()) continue;
      if (!overload.outputs[index].is_array || array->second.index() != 0 ||
          overload.outputs[index].letter == 'S')
        return fail("'" + array->first + "' is not an array of numbers or of audio");
      (*unit)->size_output(index, static_cast<int>(std::get<0>(array->second).size()));
    }
  }
  if (!inputs_.has_start_values() || !inputs_.is_complete()) return {};
  inputs_.load(*unit_);
  const std::scoped_lock held(*setup.host);
  is_unused_ = init(*unit_);
  if (is_unused_) outputs_->show(*unit_);
  if (is_unused_ || !inputs_.has_all_values()) return {};
  return fail(overload.signature->name + ": " + std::string(unit_->message()));
}

bool OpcodeNode::init(UnitGenerator& unit) noexcept {
  if (!unit.init(seconds_.value_or(-1))) return false;
  release_slot_.release_periods = unit.release_periods();
  return true;
}

/// In real time this fails while the control thread is inside Csound, and the start is then tried
/// again in a later period.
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

void OpcodeNode::advance_note(const Period& period) noexcept {
  const Frame now = period.frame();
  if (std::exchange(wants_play_, false)) start_at_ = now + delay_frames_;
  if (std::exchange(wants_stop_, false)) {
    start_at_ = never;
    if (is_on_) stop_at_ = std::min(stop_at_, now + fade_frames_);
    is_playing_ = is_on_;
    release_slot_.release_periods = 0;
  }
  if (now >= start_at_) {
    is_on_ = must_start_ = true;
    is_spare_wanted_ = false;
    start_at_ = stop_at_ = never;
    end_at_ = 0;
    release_at_ = seconds_ ? now + whole_periods(*seconds_) : never;
  }
  if (std::exchange(wants_release_, false) && is_on_) release_at_ = std::min(release_at_, now);
  if (!is_on_) return;

  if (must_start_) {
    start(period);
  } else if (inputs_.needs_start ||
             spare_start_.load(std::memory_order_relaxed) != SpareStart::none) {
    replace(period);
  }
  if (now < std::min(release_at_, stop_at_)) return;
  if (now >= release_at_ && now >= end_at_) end_at_ = release_at_ + release_frames();
  if (now < stop_at_ && now < end_at_) {
    if (is_running_ && !must_start_) unit_->release();
    if (is_fading_) spare_->release();
    return;
  }
  fall_silent(period);
  is_on_ = must_start_ = is_spare_wanted_ = false;
  stop_at_ = never;
  (void)period.block.sent.push(Event::trigger(now, play_port_ + 3));
  is_playing_ = start_at_ != never;
}

void OpcodeNode::start(const Period& period) noexcept {
  if (!inputs_.is_complete()) return;
  const bool was_running = is_running_;
  if (is_unused_ && !inputs_.needs_start && !inputs_.has_changed) {
    inputs_.update(*unit_, true);
    release_slot_.release_periods = unit_->release_periods();
  } else {
    if (!lock()) return;
    inputs_.load(*unit_);
    const bool has_started = init(*unit_);
    unit_->host().unlock();
    if (!has_started) {
      errors_.post(unit_->message());
      must_start_ = is_unused_ = inputs_.needs_start = false;
      return fall_silent(period);
    }
  }
  must_start_ = is_unused_ = is_fading_ = inputs_.needs_start = false;
  is_running_ = true;
  has_warned_ = unit_->has_warned();
  if (has_warned_) warnings_.post(unit_->message());
  outputs_->join(was_running ? fade_frames_ : 0);
}

void OpcodeNode::replace(const Period& period) noexcept {
  // An init-time function of numbers has nothing to fade, and the nodes that read it should not
  // wait for the control thread.
  if (!unit_->performs() && std::ranges::all_of(types_, &Type::is_number)) return start(period);

  SpareStart state = spare_start_.load(std::memory_order_acquire);
  if (state == SpareStart::none && !is_fading_ && inputs_.is_complete()) {
    inputs_.load(*spare_);
    inputs_.needs_start = false;
    is_spare_wanted_ = true;
    state = SpareStart::requested;
    if (is_offline_ && lock()) {
      state = init(*spare_) ? SpareStart::started : SpareStart::failed;
      unit_->host().unlock();
    }
    spare_start_.store(state, std::memory_order_release);
  }
  if (state != SpareStart::started && state != SpareStart::failed) return;
  spare_start_.store(SpareStart::none, std::memory_order_relaxed);
  if (!is_spare_wanted_) return;
  if (state == SpareStart::failed)
    return (is_running_ ? warnings_ : errors_).post(spare_->message());
  std::swap(unit_, spare_);
  inputs_.update(*unit_, true);
  is_spare_heard_ = std::exchange(is_running_, true);
  is_fading_ = true;
  faded_frames_ = 0;
  has_warned_ = unit_->has_warned();
  if (has_warned_) warnings_.post(unit_->message());
  outputs_->join(0);
}

void OpcodeNode::fall_silent(const Period& period) noexcept {
  if (is_running_) outputs_->end_signals(period);
  is_running_ = is_fading_ = false;
}

void OpcodeNode::perform(const Period& period) noexcept {
  inputs_.read_audio(*unit_, period.block, period.offset);
  if (is_fading_) return perform_both(period);
  finish_period(unit_->perform(), period);
}

void OpcodeNode::finish_period(bool has_performed, const Period& period) noexcept {
  if (!has_performed) {
    errors_.post(unit_->message());
    return fall_silent(period);
  }
  if (unit_->has_warned() && !std::exchange(has_warned_, true)) warnings_.post(unit_->message());
  note_release();
  outputs_->write(*unit_, period);
}

/// An opcode may work out its release only once it has its control values.
void OpcodeNode::note_release() noexcept {
  if (stop_at_ == never)
    release_slot_.release_periods.store(unit_->release_periods(), std::memory_order_relaxed);
}

/// Whether nothing but performing is due before `end`, unless an event comes.
bool OpcodeNode::is_steady(Frame end) const noexcept {
  return is_running_ && !must_start_ && !is_fading_ && !wants_play_ && !wants_release_ &&
         !wants_stop_ && std::min(start_at_, release_at_) >= end && stop_at_ == never &&
         !inputs_.is_due() && !inputs_.needs_start &&
         spare_start_.load(std::memory_order_relaxed) == SpareStart::none && outputs_->is_plain() &&
         unit_->is_plain();
}

/// Does what `process` would, for as long as that is only to perform. Returns the offset reached.
int OpcodeNode::perform_steadily(const Block& block, int offset, const Event*& next) noexcept {
  UnitGenerator& unit = *unit_;
  const Event* const end = std::to_address(block.events.end());
  const int first = offset;
  const bool has_performed = unit.perform_while(
      [&] {
        if (offset >= block.frames) return false;
        for (; next != end && next->frame <= block.start + offset; ++next) {
          if (!inputs_.apply_step(*next, unit)) return false;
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
  finish_period(has_performed, {block, offset});
  if (!is_running_) outputs_->write_silence({block, offset});
  return offset + period_;
}

void OpcodeNode::perform_both(const Period& period) noexcept {
  // What goes into an empty delay line or filter must fade in too, which happens before the
  // crossfade.
  const int lead = is_spare_heard_ && types_[0].is('a') ? fade_frames_ : 0;
  for (int i = 0; i < period_ && faded_frames_ + i < lead; ++i)
    unit_->inputs[0].value[i] *= static_cast<double>(faded_frames_ + i) / lead;
  if (is_spare_heard_) {
    inputs_.read_audio(*spare_, period.block, period.offset);
    is_spare_heard_ = spare_->perform();
  }
  if (!unit_->perform()) {
    errors_.post(unit_->message());
    return fall_silent(period);
  }
  outputs_->write_crossfade(is_spare_heard_ ? spare_.get() : nullptr, *unit_, period,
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
    const Period period{block, offset};
    for (; next != end && next->frame <= period.frame(); ++next) take(*next);
    if (inputs_.is_due()) {
      inputs_.latch(period.frame());
      if (is_running_) inputs_.update(*unit_, false);
      if (is_fading_) inputs_.update(*spare_, false);
    }
    advance_note(period);
    if (is_running_) perform(period);
    if (!is_running_) outputs_->write_silence(period);
    if (stop_at_ != never) outputs_->fade_out(period, stop_at_, fade_frames_);
  }
  for (; next != end; ++next) take(*next);
  if (std::exchange(inputs_.has_overflowed, false)) outputs_->has_overflowed = true;
  outputs_->feed_probes(is_running_ ? unit_.get() : nullptr, block);
}

void OpcodeNode::service(std::vector<Message>& messages) {
  if (spare_start_.load(std::memory_order_acquire) == SpareStart::requested) {
    const std::scoped_lock held(spare_->host());
    const Activity activity(label_.c_str());
    spare_start_.store(init(*spare_) ? SpareStart::started : SpareStart::failed,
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

Result<std::unique_ptr<Node>> make_opcode_node(const OpcodeSetup& setup) {
  auto node = std::make_unique<OpcodeNode>(setup);
  ORCHARD_TRY(node->prepare(setup));
  return node;
}

}  // namespace orchard::csound
