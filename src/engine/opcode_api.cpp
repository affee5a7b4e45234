// Implements orchard/opcode.hpp.
#include <fmt/core.h>

#include <algorithm>
#include <mutex>

#include "core/errors.hpp"
#include "csound/backend/opcode_unit.hpp"
#include "csound/opcodes/own_opcodes.hpp"
#include "orchard/opcode.hpp"

namespace orchard {
namespace {

using csound::Type;
using csound::Variable;

constexpr int max_array_length = 1 << 24;

bool is_plain(Type type) { return type.is_number() || type.is('a'); }
bool is_numeric_array(Type type) { return type.is_array && type.letter != 'S'; }

std::vector<std::string> types_of(const std::vector<Variable>& variables) {
  std::vector<std::string> types;
  types.reserve(variables.size());
  for (const Variable& variable : variables) types.push_back(variable.type.text());
  return types;
}

}  // namespace

struct Opcode::State {
  /// A copy between the host's memory and an argument. An opcode cannot be pointed at the host's
  /// memory, since it may read a type header just before the value.
  struct Copy {
    const double* from;
    double* to;
    std::size_t count;
  };
  /// What an input's spectrum or array was like when the opcode started.
  struct Shape {
    const Variable* source;
    std::string bytes = {};
  };

  State(std::shared_ptr<csound::OpcodeHost> host, const csound::Overload& overload, int seed)
      : name(overload.signature->name), unit(std::move(host), overload, seed) {}

  template <typename Test>
  Result<Variable*> find(bool is_input, int index, const char* what, Test suits) {
    auto& variables = is_input ? unit.inputs : unit.outputs;
    const char* side = is_input ? "input" : "output";
    if (index < 0 || index >= std::ssize(variables))
      return fail(fmt::format("{} has no {} {}", name, side, index));
    if (suits(variables[index].type)) return &variables[index];
    return fail(fmt::format("{} {} of {} is of type {}, which does not suit {}", side, index, name,
                            variables[index].type.text(), what));
  }

  [[nodiscard]] std::size_t frames(const Variable& variable) const {
    return variable.type.is('a') ? unit.host().settings().period_frames : 1;
  }

  [[nodiscard]] const Variable* output(int index) const {
    return index >= 0 && index < std::ssize(unit.outputs) ? &unit.outputs[index] : nullptr;
  }

  /// Disconnects an input from any other opcode or bound pointer, so that the opcode reads its own
  /// variable again.
  void detach(int input) {
    Variable& own = unit.inputs[input];
    unit.connect(input, own);
    std::erase_if(reads, [&](const Copy& copy) { return copy.to == own.value; });
    if (!shapes.empty()) shapes[input].source = &own;
  }

  static void copy(const std::vector<Copy>& copies) noexcept {
    for (const auto& [from, to, count] : copies) std::copy_n(from, count, to);
  }

  std::string name;
  std::vector<std::shared_ptr<FunctionTable>> tables;  // before the unit, to outlast it
  csound::UnitGenerator unit;
  std::vector<Copy> reads;
  std::vector<Copy> writes;
  std::vector<Shape> shapes;  // for each input, if any is a spectrum or an array
  std::string_view fault = "it has not been initialised";
};

Opcode::Opcode(std::unique_ptr<State> state) : state_(std::move(state)) {
  const auto& inputs = state_->unit.inputs;
  const auto is_shaped = [](const Variable& one) { return one.type.is_array || one.type.is('f'); };
  if (std::ranges::none_of(inputs, is_shaped)) return;
  for (const Variable& input : inputs) state_->shapes.push_back({&input});
}

Opcode::~Opcode() = default;

std::vector<std::string> Opcode::input_types() const { return types_of(state_->unit.inputs); }
std::vector<std::string> Opcode::output_types() const { return types_of(state_->unit.outputs); }

Result<void> Opcode::set(int input, double value) {
  return state_->find(true, input, "a number", is_plain).map([&](Variable* variable) {
    state_->detach(input);
    std::fill_n(variable->value, state_->frames(*variable), value);
  });
}

Result<void> Opcode::set(int input, std::span<const double> values) {
  auto found = state_->find(true, input, "a list of numbers",
                            [](Type type) { return type.is('a') || is_numeric_array(type); });
  ORCHARD_TRY(found);
  Variable& variable = **found;
  const std::size_t period = state_->unit.host().settings().period_frames;
  if (variable.type.letter == 'a' &&
      (variable.type.is_array ? values.size() % period != 0 : values.size() != period)) {
    return fail(fmt::format("a period of audio is {} values, not {}", period, values.size()));
  }
  state_->detach(input);
  if (variable.type.is_array) {
    variable.write_array(values);
  } else {
    std::ranges::copy(values, variable.value);
  }
  return {};
}

Result<void> Opcode::set(int input, std::string_view text) {
  return state_->find(true, input, "a string", [](Type type) { return type.is('S'); })
      .map([&](Variable* variable) {
        state_->detach(input);
        variable->write_text(text);
      });
}

Result<void> Opcode::set(int input, std::span<const std::string> texts) {
  return state_->find(true, input, "strings",
                      [](Type type) {
                        return type == Type{'S', true};
                      })
      .map([&](Variable* variable) {
        state_->detach(input);
        variable->write_array(texts);
      });
}

Result<void> Opcode::set(int input, std::shared_ptr<FunctionTable> table) {
  if (!table) return fail("the table is null");
  ORCHARD_TRY(set(input, table->number()));
  if (std::ranges::count(state_->tables, table) == 0) state_->tables.push_back(std::move(table));
  return {};
}

Result<void> Opcode::bind_input(int input, const double* source) {
  return state_->find(true, input, "a pointer", is_plain).map([&](Variable* variable) {
    state_->detach(input);
    if (source != nullptr)
      state_->reads.push_back({source, variable->value, state_->frames(*variable)});
  });
}

Result<void> Opcode::bind_output(int output, double* target) {
  return state_->find(false, output, "a pointer", is_plain).map([&](Variable* variable) {
    std::erase_if(state_->writes, [&](const auto& copy) { return copy.from == variable->value; });
    if (target != nullptr)
      state_->writes.push_back({variable->value, target, state_->frames(*variable)});
  });
}

Result<void> Opcode::connect(int input, const Opcode& source, int output) {
  if (&source.state_->unit.host() != &state_->unit.host())
    return fail("the opcodes come from different factories");
  auto from = source.state_->find(false, output, "", [](Type /*type*/) { return true; });
  ORCHARD_TRY(from);
  const Type given = (*from)->type;
  ORCHARD_TRY(state_->find(true, input, "that output", [&](Type type) {
    return type.is_array == given.is_array &&
           (type.letter == given.letter || (type.letter == 'k' && given.letter == 'i'));
  }));
  state_->detach(input);
  state_->unit.connect(input, **from);
  if (!state_->shapes.empty()) state_->shapes[input].source = *from;
  return {};
}

Result<void> Opcode::size_output(int output, int length) {
  if (length < 1 || length > max_array_length) return fail("a length is from 1 to 16777216");
  return state_->find(false, output, "a length", is_numeric_array).map([&](Variable* /*array*/) {
    state_->unit.size_output(output, length);
  });
}

Result<void> Opcode::init(double seconds) {
  State& state = *state_;
  State::copy(state.reads);
  std::unique_lock lock(state.unit.host());
  const bool has_started = state.unit.init(seconds);
  lock.unlock();
  state.fault = has_started ? "" : state.unit.message();
  if (!has_started) return fail(state.name + ": " + std::string(state.fault));
  for (auto& [source, bytes] : state.shapes) bytes = source->payload().shape;
  State::copy(state.writes);
  return {};
}

tl::expected<void, std::string_view> Opcode::perform() noexcept {
  State& state = *state_;
  for (const auto& [source, bytes] : state.shapes) {
    if (state.fault.empty() && source->payload().shape != bytes)
      state.fault = "an input has changed its size, so it must be initialised again";
  }
  if (!state.fault.empty()) return tl::unexpected(state.fault);
  State::copy(state.reads);
  if (!state.unit.perform()) return tl::unexpected(state.fault = state.unit.message());
  State::copy(state.writes);
  return {};
}

void Opcode::release() noexcept { state_->unit.release(); }

int Opcode::release_periods() const noexcept { return state_->unit.release_periods(); }

std::span<const double> Opcode::values(int output) const noexcept {
  const Variable* variable = state_->output(output);
  if (variable == nullptr) return {};
  if (is_plain(variable->type)) return {variable->value, state_->frames(*variable)};
  return csound::values_in<double>(is_numeric_array(variable->type) ? variable->payload().body
                                                                    : "");
}

std::string_view Opcode::text(int output) const noexcept {
  const Variable* variable = state_->output(output);
  return variable != nullptr ? variable->text() : "";
}

std::span<const float> Opcode::spectrum(int output) const noexcept {
  const Variable* variable = state_->output(output);
  if (variable == nullptr || !variable->type.is('f') || variable->is_sliding()) return {};
  return csound::values_in<float>(variable->payload().body);
}

Result<OpcodeFactory> OpcodeFactory::create(const OpcodeSettings& settings) {
  auto host = csound::OpcodeHost::create(settings, csound::own_opcodes());
  ORCHARD_TRY(host);
  return OpcodeFactory(std::move(*host));
}

std::vector<OpcodeSignature> OpcodeFactory::signatures() const { return host_->signatures(); }

Result<std::unique_ptr<Opcode>> OpcodeFactory::make(std::string_view name,
                                                    std::optional<std::string_view> out,
                                                    std::optional<std::string_view> in,
                                                    int seed) const {
  if (seed < 0 || seed > csound::max_seed) return fail("a seed is from 0 to 2147483645");
  auto overload = host_->resolve(name, out, in);
  ORCHARD_TRY(overload);
  return std::unique_ptr<Opcode>(new Opcode(
      std::make_unique<Opcode::State>(host_, *overload, seed > 0 ? seed : host_->next_seed())));
}

Result<std::shared_ptr<FunctionTable>> OpcodeFactory::make_table(
    const Value& gen, int size, const std::vector<TableArgument>& arguments) const {
  return host_->make_table(gen, size, arguments);
}

}  // namespace orchard
