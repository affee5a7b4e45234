#include "csound/opcode_node/opcode_inputs.hpp"

#include "core/errors.hpp"

namespace orchard::csound {
namespace {

constexpr std::size_t max_shape_bytes = 64;

bool has_payload(Type type) noexcept { return type.is_array || type.letter == 'f'; }

}  // namespace

Port port_for(Type type, Direction direction, std::size_t index) {
  Port port{(direction == Direction::input ? "in" : "out") + std::to_string(index)};
  port.direction = direction;
  port.type = type.is_array  ? PortType::array
              : type.is('a') ? PortType::audio
              : type.is('S') ? PortType::text
              : type.is('f') ? PortType::spectrum
                             : PortType::control;
  port.channels = type.letter == 'a' ? 1 : 0;
  if (type.is_array && type.letter != 'i' && type.letter != 'k')
    port.unit = type.letter == 'a' ? "audio" : "text";
  return port;
}

Result<void> OpcodeInputs::prepare(const OpcodeSetup& setup, std::vector<Port>& ports) {
  const Types& types = setup.overload.inputs;
  period_ = setup.host->settings().period_frames;
  shown_ = std::vector<std::atomic<double>>(types.size());
  inputs_.reserve(types.size());
  count_ = static_cast<int>(types.size());
  for (std::size_t index = 0; index < types.size(); ++index) {
    Port& port = ports.emplace_back(port_for(types[index], Direction::input, index));
    Input& input = inputs_.emplace_back(Input{.type = types[index], .port = &port});
    port.default_value = setup.overload.defaults[index].value_or(0);
    ORCHARD_TRY(preset(input, setup, port, setup.overload.defaults[index].has_value()));
    if (input.type.is('a')) audio_.push_back(static_cast<int>(index));
    if (input.type.is('k')) controls_.push_back(static_cast<int>(index));
    input.is_unconstrained = !port.range && port.curve != Curve::integer;
    shown_[index] = input.number;
  }
  return {};
}

Result<void> OpcodeInputs::preset(Input& input, const OpcodeSetup& setup, Port& port,
                                  bool is_optional) {
  const auto refuse = [&](const char* what) {
    return fail("'" + port.name + "' is of type " + input.type.text() + ", and takes no " + what);
  };
  bool is_given = is_optional;
  if (const auto table = setup.tables.find(port.name); table != setup.tables.end()) {
    if (!input.type.is_number()) return refuse("table");
    port.default_value = table->second->number();
    is_given = true;
  }
  if (const auto range = setup.ranges.find(port.name); range != setup.ranges.end()) {
    if (!input.type.is_number()) return refuse("range");
    port.range = range->second;
  }
  input.number = port.default_value = constrain(port, port.default_value);
  if (input.type.is('S')) input.body.reserve(max_event_bytes);
  if (const auto value = setup.values.find(port.name); value != setup.values.end()) {
    // One that does not suit its port is reported with the patch's other faults.
    if (const auto event = event_for(port, 0, value->second)) {
      input.number = constrain(port, event->value);
      input.body = event->data;
      is_given = true;
    }
  }
  input.ramp = Ramp(input.number);
  if (!is_given && !has_payload(input.type) && !input.type.is('a')) {
    has_all_values_ = false;
    has_start_values_ = has_start_values_ && input.type.is('k');
  }

  if (has_payload(input.type) && input.type.letter != 'S') {
    input.shape.reserve(max_shape_bytes);
    input.body.reserve(max_payload_bytes);
  }
  const auto array = setup.arrays.find(port.name);
  if (array == setup.arrays.end()) return {};
  const auto* numbers = std::get_if<std::vector<double>>(&array->second);
  if (!input.type.is_array || input.type.letter == 'a') return refuse("list");
  if ((numbers == nullptr) != (input.type.letter == 'S'))
    return refuse(numbers == nullptr ? "strings" : "numbers");
  if (numbers == nullptr) input.texts = std::get<std::vector<std::string>>(array->second);
  if (numbers != nullptr) input.body = bytes_of(std::span(*numbers));
  const auto length = static_cast<int>(numbers != nullptr ? numbers->size() : input.texts.size());
  input.shape = bytes_of(std::span(&length, 1));
  return {};
}

void OpcodeInputs::prepare_unit(UnitGenerator& unit) const {
  for (std::size_t index = 0; index < inputs_.size(); ++index) {
    const Input& input = inputs_[index];
    if (!input.texts.empty()) {
      unit.inputs[index].write_array(input.texts);
    } else if (has_payload(input.type) || input.type.is('S')) {
      unit.inputs[index].reserve(input.body.capacity() + sizeof(double));
    }
  }
}

void OpcodeInputs::list(HotMemory& hot) const {
  hot.add_all(audio_);
  if (controls_.empty()) return;
  hot.add_all(controls_);
  hot.add_all(shown_);
  for (const int index : controls_) hot.add_between(&inputs_[index], &inputs_[index].is_fresh);
}

bool OpcodeInputs::is_complete() const noexcept {
  return std::ranges::none_of(inputs_, [](const Input& input) {
    return has_payload(input.type) && input.body.empty() && input.texts.empty();
  });
}

void OpcodeInputs::take(const Event& event) noexcept {
  Input& input = inputs_[event.port];
  is_due_ = true;
  if (event.type == PortType::control) {
    const double value = constrain(*input.port, event.value);
    input.ramp.move(event.frame, value, event.ramp_frames);
    shown_[event.port].store(value, std::memory_order_relaxed);
  } else if (event.type == PortType::text) {
    needs_start = needs_start || input.body != event.data;
    input.body = event.data;
  } else if (input.type.letter != 'S') {
    take_payload(input, event);
  }
}

/// A payload comes as two events: its shape, marked by a negative value, and then its body, whose
/// value is its frame count. An empty event ends the signal.
void OpcodeInputs::take_payload(Input& input, const Event& event) noexcept {
  const bool is_shape = event.value < 0;
  if (event.data.size() > (is_shape ? input.shape : input.body).capacity()) {
    has_overflowed = true;
    input.body.clear();
    return;
  }
  if (is_shape) {
    if (input.shape == event.data) return;
    input.shape = event.data;
    input.body.clear();
    needs_start = true;
    return;
  }
  if (event.data.empty()) {
    if (input.type.letter != 'f' && input.type.letter != 'a') return;
    std::ranges::fill(input.body, '\0');
  } else {
    const bool differs = input.type.letter == 'i' ? input.body != event.data
                                                  : input.body.size() != event.data.size();
    needs_start = needs_start || differs;
    input.body = event.data;
  }
  // An opcode waits for a count above the last, even if the sender has started again.
  input.count = std::max(input.count + 1, static_cast<std::uint32_t>(event.value));
  input.is_fresh = true;
}

void OpcodeInputs::latch(Frame frame) noexcept {
  is_due_ = false;
  for (Input& input : inputs_) {
    input.is_latched = std::exchange(input.is_fresh, false);
    if (!input.type.is_number()) continue;
    const double number = input.ramp.at(frame);
    is_due_ = is_due_ || input.ramp.is_moving(frame);
    if (std::exchange(input.number, number) == number) continue;
    has_changed = true;
    needs_start = needs_start || input.type.letter == 'i';
  }
}

void OpcodeInputs::load(UnitGenerator& unit) const noexcept {
  for (std::size_t index = 0; index < inputs_.size(); ++index) {
    const Input& input = inputs_[index];
    Variable& variable = unit.inputs[index];
    if (input.type.is_number()) {
      *variable.value = input.number;
    } else if (input.type.is('a')) {
      std::fill_n(variable.value, period_, 0.);
    } else if (input.type.is('S')) {
      variable.write_text(input.body);
    } else if (input.type.letter != 'S') {
      variable.write_payload({input.shape, input.body, input.count});
    }
  }
}

void OpcodeInputs::update(UnitGenerator& unit, bool is_whole) const noexcept {
  for (std::size_t index = 0; index < inputs_.size(); ++index) {
    const Input& input = inputs_[index];
    Variable& variable = unit.inputs[index];
    if (input.type.is('k')) *variable.value = input.number;
    if (!(input.is_latched || is_whole) || !has_payload(input.type) || input.type.letter == 'i' ||
        input.type.letter == 'S') {
      continue;
    }
    // A unit that started with another shape goes on with what it has, until it is replaced.
    const Payload held = variable.payload();
    if (held.shape == input.shape && held.body.size() == input.body.size())
      variable.write_payload({input.shape, input.body, input.count});
  }
}

}  // namespace orchard::csound
