#pragma once

#include <array>
#include <memory>
#include <span>
#include <type_traits>

#include "core/float_mode.hpp"
#include "csound/backend/opcode_definition.hpp"

// How a C++ class becomes an opcode, both in Orchard and in the plugin for stock Csound.
namespace orchard::csound {

/// The most frames that an opcode converts to floats at once.
inline constexpr int chunk_frames = 64;
using Chunk = std::array<float, chunk_frames>;

/// The state of an opcode that runs a `Processor`, which has:
/// - `audio_outputs`, and `arguments`: how many there are of all kinds;
/// - `memory_size(rate)`: the floats that it needs besides itself;
/// - `fault(call)`: why it cannot run with these arguments, or null;
/// - a constructor from a call and that memory, and `perform(call)`.
///
/// The processor lives in memory that Csound keeps with the note and gives to the next note.
template <typename Processor>
struct Native {
  static_assert(std::is_trivially_destructible_v<Processor>);

  NoteMemory memory;
  Processor* processor;

  static int init(const Call& call) noexcept {
    auto& self = call.state<Native>(Processor::arguments);
    if (const char* fault = Processor::fault(call)) return call.init_error(fault);
    const std::size_t floats = Processor::memory_size(call.rate());
    std::size_t bytes = alignof(Processor) + sizeof(Processor) + floats * sizeof(float);
    if (Call::contents(self.memory).size() != bytes) call.allocate(self.memory, bytes);
    void* place = Call::contents(self.memory).data();
    auto* aligned =
        static_cast<Processor*>(std::align(alignof(Processor), sizeof(Processor), place, bytes));
    self.processor =
        std::construct_at(aligned, call, std::span(reinterpret_cast<float*>(aligned + 1), floats));
    return 0;
  }

  static int perform(const Call& call) noexcept {
    const auto& self = call.state<Native>(Processor::arguments);
    const char* fault = self.processor == nullptr ? "not initialised" : Processor::fault(call);
    if (fault != nullptr) return call.performance_error(fault);
    const FlushDenormals flush;
    self.processor->perform(call);
    for (int out = 0; out < Processor::audio_outputs; ++out) call.silence_margins(out);
    return 0;
  }
};

template <typename Processor>
constexpr OpcodeDefinition native(const char* name, const char* outputs, const char* inputs) {
  using State = Native<Processor>;
  return {name,
          outputs,
          inputs,
          Processor::arguments,
          sizeof(State),
          opcode_function<State::init>,
          opcode_function<State::perform>};
}

// Each is defined in the file of its name.
std::span<const OpcodeDefinition> native_tubes() noexcept;
std::span<const OpcodeDefinition> native_effects() noexcept;
std::span<const OpcodeDefinition> native_fm() noexcept;

}  // namespace orchard::csound
