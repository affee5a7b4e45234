#pragma once

#include <optional>

#include "csound/opcodes/native_call.hpp"

// How a C++ class takes the place of one of Csound's opcodes. The opcode keeps its name, its types
// and Csound's own state, so each note can still choose the original.
namespace orchard::csound {

/// In a shorter period, vectors along time cost more to set up than they save.
inline constexpr int least_period_frames = 4;

/// The members that a processor of `Fast` has unless it declares its own.
struct FastDefaults {
  /// Whether Csound's own init runs first, so that the processor may use what that has made.
  static constexpr bool follows_original = false;
  static constexpr VocoderHalf vocoder_half = VocoderHalf::none;

  /// Whether this call asks to keep the state of the note before.
  static bool skips_init(const Call& /*call*/) noexcept { return false; }

  /// Whether this processor's state fits the arguments of a call that asks to keep it.
  [[nodiscard]] static bool suits(const Call& /*call*/) noexcept { return true; }
};

/// The state of an opcode that runs a `Processor`, which has, besides the above:
/// - `memory_size(call)`: the doubles that it needs, or nothing to leave this note to the original,
///   which also reports what is wrong with any arguments;
/// - a constructor from a call and that memory, which is zeroed and aligned for any vector;
/// - `perform(call)`, which may return false to leave a period to an original that it follows.
template <typename Processor>
struct Fast {
  static_assert(std::is_trivially_destructible_v<Processor> &&
                alignof(Processor) <= alignof(double));
  enum class Runs { nothing, ours, original };

  Processor processor;
  NoteMemory memory;
  Runs runs;

  static int init(const ReplacementCall& call) noexcept {
    Fast& self = call.added_state<Fast>();
    call.perform_with(nullptr);
    if constexpr (Processor::follows_original) {
      if (const int status = call.init_original(); status != 0) return status;
    }
    const bool skips = Processor::skips_init(call);
    if (!skips || self.runs != Runs::ours || !self.processor.suits(call)) {
      const bool stays_original = skips && self.runs == Runs::original;
      const std::optional<std::size_t> size =
          stays_original ? std::nullopt : Processor::memory_size(call);
      self.runs = Runs::original;
      if (!size) return Processor::follows_original ? 0 : call.init_original();
      std::construct_at(&self.processor, call, self.allocate(call, *size));
      self.runs = Runs::ours;
    }
    call.perform_with(opcode_function<perform, ReplacementCall>);
    return 0;
  }

  static int perform(const ReplacementCall& call) noexcept {
    Fast& self = call.added_state<Fast>();
    if constexpr (Processor::follows_original) {
      if (!self.processor.perform(call)) return call.perform_original();
    } else {
      self.processor.perform(call);
    }
    return 0;
  }

  std::span<double> allocate(const Call& call, std::size_t size) noexcept {
    if (size == 0) return {};
    constexpr std::size_t alignment = 64;
    std::size_t bytes = size * sizeof(double) + alignment;
    void* place = call.allocate(memory, bytes).data();
    return {static_cast<double*>(std::align(alignment, size * sizeof(double), place, bytes)), size};
  }
};

template <typename Processor>
constexpr OpcodeReplacement fast(const char* name, const char* outputs, const char* inputs) {
  using State = Fast<Processor>;
  return {name,
          outputs,
          inputs,
          sizeof(State),
          opcode_function<State::init, ReplacementCall>,
          Processor::vocoder_half};
}

// Each is defined in the file of its name.
std::span<const OpcodeReplacement> fast_filters() noexcept;
std::span<const OpcodeReplacement> fast_reverbs() noexcept;
std::span<const OpcodeReplacement> fast_spectral() noexcept;
std::span<const OpcodeReplacement> fast_delays() noexcept;

}  // namespace orchard::csound
