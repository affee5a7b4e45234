#pragma once

// How a C++ class becomes an opcode. Only the table of functions in `CSOUND` is used, so that the
// same code also makes a plugin for stock Csound.

#include <algorithm>
#include <array>
#include <cmath>
#include <memory>
#include <span>
#include <type_traits>

#include "core/float_mode.hpp"
#include "csound/backend/library.hpp"

namespace orchard::csound {

/// One opcode's arguments in one control period, counted from its first output.
class Call {
 public:
  Call(CSOUND* csound, void* opcode) noexcept : csound_(csound), opcode_(opcode) {}

  [[nodiscard]] CSOUND* csound() const noexcept { return csound_; }
  [[nodiscard]] void* opcode() const noexcept { return opcode_; }
  [[nodiscard]] INSDS& note() const noexcept { return *static_cast<OPDS*>(opcode_)->insdshead; }
  [[nodiscard]] double rate() const noexcept { return csound_->GetSr(csound_); }
  [[nodiscard]] int period_frames() const noexcept { return static_cast<int>(note().ksmps); }

  /// The frames that a sample-accurate note plays in this period.
  [[nodiscard]] int begin() const noexcept { return static_cast<int>(note().ksmps_offset); }
  [[nodiscard]] int end() const noexcept {
    return std::max(period_frames() - static_cast<int>(note().ksmps_no_end), begin());
  }

  /// Clears an audio output outside those frames.
  void silence_margins(unsigned index) const noexcept {
    if ((note().ksmps_offset | note().ksmps_no_end) == 0) return;
    std::fill(at(index), at(index) + begin(), 0);
    std::fill(at(index) + end(), at(index) + period_frames(), 0);
  }

  /// As written, for opcodes that take any number.
  [[nodiscard]] int input_count() const noexcept { return csound_->GetInputArgCnt(opcode_); }
  [[nodiscard]] int output_count() const noexcept { return csound_->GetOutputArgCnt(opcode_); }

  [[nodiscard]] double* at(unsigned index) const noexcept { return argument(opcode_, index); }

  [[nodiscard]] double number(unsigned index, double min, double max) const noexcept {
    return limit(*at(index), min, max);
  }

  [[nodiscard]] int whole(unsigned index, int min, int max) const noexcept {
    return static_cast<int>(std::lround(number(index, min, max)));
  }

  /// Empty unless it holds i- or k-values in one dimension.
  [[nodiscard]] std::span<const double> array(unsigned index) const noexcept {
    const auto& array = *reinterpret_cast<const ARRAYDAT*>(at(index));
    if (array.data == nullptr || array.dimensions != 1) return {};
    const char type = array.arrayType->varTypeName[0];
    if (type != 'i' && type != 'k') return {};
    return {array.data, static_cast<std::size_t>(array.sizes[0])};
  }

  /// The function table of this number without its guard point, or nothing.
  [[nodiscard]] std::span<const double> table(unsigned index) const noexcept {
    double* values = nullptr;
    const int length = csound_->GetTable(csound_, &values, whole(index, 0, 1 << 30));
    return {values, static_cast<std::size_t>(std::max(length, 0))};
  }

  /// The one given, or if that is negative, the next of a series that each performance repeats.
  [[nodiscard]] std::uint64_t seed(unsigned index) const noexcept {
    if (*at(index) >= 0) return static_cast<std::uint64_t>(number(index, 0, 0x1p31));
    constexpr const char* name = "orchard::seed";
    if (csound_->QueryGlobalVariable(csound_, name) == nullptr) {
      csound_->CreateGlobalVariable(csound_, name, sizeof(std::uint64_t));
    }
    auto* count = static_cast<std::uint64_t*>(csound_->QueryGlobalVariable(csound_, name));
    return (std::uint64_t{1} << 32U) + (count != nullptr ? ++*count : 0);
  }

  /// NaN becomes the minimum.
  static double limit(double value, double min, double max) noexcept {
    return value >= min ? std::min(value, max) : min;
  }

 private:
  CSOUND* csound_;
  void* opcode_;
};

/// The most frames that an opcode turns to floats at once.
inline constexpr int chunk_frames = 64;
using Chunk = std::array<float, chunk_frames>;

/// Runs a `Unit`, which has:
/// - `audio_outputs`, and `arguments`: how many of all kinds;
/// - `memory_size(rate)`: the floats that it needs besides itself;
/// - `fault(call)`: why it cannot run with these arguments, or null;
/// - a constructor from a call and that memory, and `perform(call)`.
///
/// It lives in memory that Csound keeps with the note, and gives to the next one.
template <typename Unit>
struct Native {
  static_assert(std::is_trivially_destructible_v<Unit>);

  OPDS header;
  std::array<MYFLT*, Unit::arguments> arguments;
  AUXCH memory;
  Unit* unit;

  static int init(CSOUND* csound, void* opcode) {
    auto& self = *static_cast<Native*>(opcode);
    const Call call(csound, opcode);
    if (const char* fault = Unit::fault(call)) return csound->InitError(csound, "%s", fault);
    const std::size_t floats = Unit::memory_size(call.rate());
    std::size_t bytes = alignof(Unit) + sizeof(Unit) + floats * sizeof(float);
    if (self.memory.auxp == nullptr || self.memory.size != bytes) {
      csound->AuxAlloc(csound, bytes, &self.memory);
    }
    void* place = self.memory.auxp;
    auto* unit = static_cast<Unit*>(std::align(alignof(Unit), sizeof(Unit), place, bytes));
    self.unit =
        std::construct_at(unit, call, std::span(reinterpret_cast<float*>(unit + 1), floats));
    return OK;
  }

  static int perform(CSOUND* csound, void* opcode) {
    auto& self = *static_cast<Native*>(opcode);
    const Call call(csound, opcode);
    const char* fault = self.unit == nullptr ? "not initialised" : Unit::fault(call);
    if (fault != nullptr) return csound->PerfError(csound, &self.header, "%s", fault);
    const FlushDenormals flush;
    self.unit->perform(call);
    for (int out = 0; out < Unit::audio_outputs; ++out) call.silence_margins(out);
    return OK;
  }
};

struct NativeEntry {
  using Function = int (*)(CSOUND*, void*);

  const char* name;
  const char* outputs;
  const char* inputs;
  int bytes;
  Function init;
  Function perform;  ///< null if it only runs at init time
};

template <typename Unit>
constexpr NativeEntry native(const char* name, const char* outputs, const char* inputs) {
  return {name, outputs, inputs, sizeof(Native<Unit>), Native<Unit>::init, Native<Unit>::perform};
}

// Each is defined in the file of its name.
std::span<const NativeEntry> native_tubes() noexcept;
std::span<const NativeEntry> native_effects() noexcept;
std::span<const NativeEntry> native_fm() noexcept;

}  // namespace orchard::csound
