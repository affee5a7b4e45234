#pragma once

// How a C++ class takes the place of one of Csound's opcodes. The entry keeps its name, its types
// and Csound's own state, so each note can still choose the original.

#include <optional>

#include "csound/backend/context.hpp"
#include "csound/opcodes/native_call.hpp"

namespace orchard::csound {

/// In a shorter period, vectors along time cost more to set up than they save.
inline constexpr int least_period_frames = 4;

/// What a `Unit` of `Fast` has unless it says otherwise.
struct FastDefaults {
  /// Csound's own init runs first, and the unit may use what that has made.
  static constexpr bool follows_original = false;

  /// Whether this call asks to go on from the note before.
  static bool skips_init(const Call& /*call*/) noexcept { return false; }

  /// Whether this unit can be gone on from.
  [[nodiscard]] static bool suits(const Call& /*call*/) noexcept { return true; }
};

/// Runs a `Unit`, which has, besides the above:
/// - `memory_size(call)`: the doubles that it needs, or nothing to leave this note to the original,
///   which also reports what is wrong with any arguments;
/// - a constructor from a call and that memory, which is silent and aligned for any vector;
/// - `perform(call)`, which may return false to leave a period to an original that it follows.
///
/// This lies at the end of the opcode's state.
template <typename Unit>
struct Fast {
  static_assert(std::is_trivially_destructible_v<Unit> && alignof(Unit) <= alignof(double));
  enum class Runs { nothing, ours, original };

  Unit unit;
  AUXCH memory;
  Runs runs;

  static const OENTRY& entry_of(void* opcode) noexcept {
    return *static_cast<OPDS*>(opcode)->optext->t.oentry;
  }

  static Fast& of(void* opcode) noexcept {
    return reinterpret_cast<Fast*>(static_cast<char*>(opcode) + entry_of(opcode).dsblksiz)[-1];
  }

  static int init(CSOUND* csound, void* opcode) {
    Fast& self = of(opcode);
    const Call call(csound, opcode);
    SUBR& function = static_cast<OPDS*>(opcode)->opadr;
    function = entry_of(opcode).kopadr;
    if constexpr (Unit::follows_original) {
      if (const int result = Context::of(csound).call_wrapped(opcode); result != OK) return result;
    }
    const bool skips = Unit::skips_init(call);
    if (!skips || self.runs != Runs::ours || !self.unit.suits(call)) {
      const bool stays_original = skips && self.runs == Runs::original;
      const std::optional<std::size_t> size =
          stays_original ? std::nullopt : Unit::memory_size(call);
      self.runs = Runs::original;
      if (!size) return Unit::follows_original ? OK : Context::of(csound).call_wrapped(opcode);
      std::construct_at(&self.unit, call, self.allocate(csound, *size));
      self.runs = Runs::ours;
    }
    function = perform;
    return OK;
  }

  static int perform(CSOUND* csound, void* opcode) {
    const Call call(csound, opcode);
    if constexpr (Unit::follows_original) {
      if (!of(opcode).unit.perform(call)) return entry_of(opcode).kopadr(csound, opcode);
    } else {
      of(opcode).unit.perform(call);
    }
    return OK;
  }

  std::span<double> allocate(CSOUND* csound, std::size_t size) {
    if (size == 0) return {};
    constexpr std::size_t alignment = 64;
    std::size_t bytes = size * sizeof(double) + alignment;
    csound->AuxAlloc(csound, bytes, &memory);
    void* place = memory.auxp;
    return {static_cast<double*>(std::align(alignment, size * sizeof(double), place, bytes)), size};
  }
};

struct FastEntry {
  const char* name;
  const char* outputs;
  const char* inputs;
  std::size_t bytes;
  Context::Init init;
};

template <typename Unit>
constexpr FastEntry fast(const char* name, const char* outputs, const char* inputs) {
  return {name, outputs, inputs, sizeof(Fast<Unit>), Fast<Unit>::init};
}

// Each is defined in the file of its name.
std::span<const FastEntry> fast_filters() noexcept;
std::span<const FastEntry> fast_reverbs() noexcept;
std::span<const FastEntry> fast_spectral() noexcept;
std::span<const FastEntry> fast_delays() noexcept;

}  // namespace orchard::csound
