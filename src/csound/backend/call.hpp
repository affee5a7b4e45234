#pragma once

#include <algorithm>
#include <array>
#include <cmath>
#include <cstddef>
#include <cstdint>
#include <span>
#include <string_view>

#include "orchard/port.hpp"

struct CSOUND_;  // NOLINT(readability-identifier-naming)

namespace orchard::csound {

class PanelState;

/// A function that Csound calls to start or perform an opcode. It returns 0 unless it has failed.
using OpcodeFunction = int (*)(CSOUND_*, void*);

/// An opcode's handle to memory that Csound keeps with the note. It must lie in the opcode's state.
struct NoteMemory {
  alignas(void*) std::array<std::byte, 4 * sizeof(void*)> opaque;
};

/// The members of an array argument. Each is a number, or the storage of a string.
struct ArrayMembers {
  double* first = nullptr;
  std::size_t count = 0;
  std::size_t stride = 1;

  double* operator[](std::size_t index) const noexcept { return first + index * stride; }
};

/// How a spectral signal was analysed.
struct SpectrumFormat {
  int fft_size;
  int hop_frames;
  int window_frames;
  bool is_sliding;  ///< whether it has a spectrum for every sample
};

/// All that one of our opcodes sees of Csound, during one call to start or perform it. Arguments
/// are counted from the first output. Every member is [audio].
///
/// Csound may leave a member that allocates or reports an error by longjmp, so the caller must own
/// nothing with a destructor across it.
class Call {
 public:
  Call(CSOUND_* csound, void* opcode) noexcept;

  /// The opcode's own state, which follows its arguments. It is zeroed before the first note.
  template <typename State>
  [[nodiscard]] State& state(int argument_count) const noexcept {
    return *reinterpret_cast<State*>(arguments_ + argument_count);
  }

  // Time and scale.

  [[nodiscard]] double rate() const noexcept;
  [[nodiscard]] double full_scale() const noexcept;
  [[nodiscard]] std::int64_t elapsed_frames() const noexcept;
  [[nodiscard]] int period_frames() const noexcept { return period_frames_; }

  /// A sample-accurate note plays only the frames from `begin` to `end` of this period.
  [[nodiscard]] int begin() const noexcept { return begin_; }
  [[nodiscard]] int end() const noexcept { return end_; }

  /// Clears an audio output outside those frames.
  void silence_margins(unsigned index) const noexcept {
    if (end_ - begin_ == period_frames_) return;
    std::fill(at(index), at(index) + begin_, 0);
    std::fill(at(index) + end_, at(index) + period_frames_, 0);
  }

  [[nodiscard]] bool is_releasing() const noexcept;

  /// Makes the note's release last at least this long.
  void extend_release(int periods) const noexcept;

  // Arguments.

  /// These count the arguments as the orchestra wrote them.
  [[nodiscard]] int input_count() const noexcept;
  [[nodiscard]] int output_count() const noexcept;

  /// This also counts the optional inputs that the compiler filled in.
  [[nodiscard]] int filled_input_count() const noexcept;

  /// One of i, k, a, S and f, `c` for a constant, `p` for a p-field, or `[` for an array.
  [[nodiscard]] char type(unsigned index) const noexcept;

  /// Whether an input, counted from the first input, is a string literal.
  [[nodiscard]] bool is_literal_text(int input) const noexcept;

  /// An argument's number, its samples, or the storage of its string.
  [[nodiscard]] double* at(unsigned index) const noexcept { return arguments_[index]; }

  [[nodiscard]] double number(unsigned index, double min, double max) const noexcept {
    return limit(*at(index), min, max);
  }

  [[nodiscard]] int whole(unsigned index, int min, int max) const noexcept {
    return static_cast<int>(std::lround(number(index, min, max)));
  }

  /// Clamps a value. NaN becomes the minimum.
  static double limit(double value, double min, double max) noexcept {
    return value >= min ? std::min(value, max) : min;
  }

  /// The function table that an argument names, without its guard point. Empty if there is none.
  [[nodiscard]] std::span<const double> table(unsigned index) const noexcept;

  /// The seed that an argument gives. If it is negative, this is the next of a series that every
  /// performance repeats.
  [[nodiscard]] std::uint64_t seed(unsigned index) const noexcept;

  // Strings. `storage` belongs to an argument, a member of an array or a channel.

  [[nodiscard]] const char* text(unsigned index) const noexcept { return text_in(at(index)); }
  [[nodiscard]] static const char* text_in(const double* storage) noexcept;
  void write_text(double* storage, std::string_view text) const noexcept;

  // Arrays.

  /// Empty unless the array holds i- or k-values in one dimension.
  [[nodiscard]] std::span<const double> array(unsigned index) const noexcept;

  /// The members along the first dimension of an array of numbers or strings.
  [[nodiscard]] ArrayMembers members(unsigned index) const noexcept;

  /// Sets the length of an array output. Csound allocates if the array has to grow.
  void resize_array(unsigned index, std::size_t count) const noexcept;

  /// Fills an array output. False if the array has more than one dimension.
  [[nodiscard]] bool write_array(unsigned index, std::span<const double> values) const noexcept;

  // Spectra, and Csound's own FFT. `fft` and `inverse_fft` take a power of two, and pack the
  // Nyquist bin into the second value. The other two need room for two more values instead.

  [[nodiscard]] SpectrumFormat spectrum_format(unsigned index) const noexcept;
  [[nodiscard]] float* spectrum_bins(unsigned index) const noexcept;

  /// Tells the opcodes that read a spectral output that it has a new frame.
  void count_spectrum_frame(unsigned index) const noexcept;

  void fft(double* values, int size) const noexcept;
  void inverse_fft(double* values, int size) const noexcept;
  void fft_of_any_size(double* values, int size) const noexcept;
  void inverse_fft_of_any_size(double* values, int size) const noexcept;

  // Memory, files and errors.

  /// Gives `memory` this many zeroed bytes, in place of those that it had.
  std::span<std::byte> allocate(NoteMemory& memory, std::size_t bytes) const noexcept;
  [[nodiscard]] static std::span<std::byte> contents(const NoteMemory& memory) noexcept;

  /// Looks in Csound's folders for sounds and analyses. Pass a result that is not null to
  /// `free_path`.
  [[nodiscard]] char* find_input_file(const char* name) const noexcept;
  void free_path(char* path) const noexcept;

  /// These report an error, whose parts are joined, and give the status that the opcode returns.
  [[nodiscard]] int init_error(const char* first, const char* second = "",
                               const char* third = "") const noexcept;
  [[nodiscard]] int performance_error(const char* cause) const noexcept;

  // Channels.

  /// A channel's storage, which is made if need be. Null if the name has another type.
  double* channel(const char* name, PortType type) const noexcept;

  // The last three work only in Orchard's own instances, and not in a plugin for stock Csound.

  /// Whether the orchestra's header is running for the first time, on the control thread.
  [[nodiscard]] bool is_in_header() const noexcept;

  /// Gives a channel its start value, or else `default_value`. Only while `is_in_header`.
  void preset_channel(const char* name, PortType type, double default_value) const;

  /// Only for Cabbage's opcodes, since only their instances have one.
  [[nodiscard]] PanelState& panel_state() const noexcept;

 protected:
  CSOUND_* csound_;
  void* opcode_;

 private:
  double** arguments_;
  int period_frames_;
  int begin_;
  int end_;
};

/// The half of Csound's phase vocoder whose state a replacement reads.
enum class VocoderHalf { none, analysis, synthesis };

/// What Csound's `pvsanal` or `pvsynth` has worked out when it has started.
struct VocoderSetup {
  const double* window;
  int ring_frames;
  double bin_hz;
  double hz_per_radian;
  void* fft_plan;
};

/// A call to an opcode of ours that stands in for one of Csound's. Both have their state in the
/// note, so each note can choose between them.
class ReplacementCall : public Call {
 public:
  ReplacementCall(CSOUND_* csound, void* opcode) noexcept;

  /// Our state, which follows the original's. It is zeroed before the first note.
  template <typename State>
  [[nodiscard]] State& added_state() const noexcept {
    return reinterpret_cast<State*>(state_end_)[-1];
  }

  /// These run Csound's own functions, and give their status.
  [[nodiscard]] int init_original() const noexcept;
  [[nodiscard]] int perform_original() const noexcept;

  /// Chooses the function that performs this note. Null chooses the original's.
  void perform_with(OpcodeFunction function) const noexcept;

  /// Only after `init_original`, and for the half that the `OpcodeReplacement` names.
  [[nodiscard]] VocoderSetup vocoder(VocoderHalf half) const noexcept;

  /// Runs the FFT of a `VocoderSetup`, in the direction of its half.
  void planned_fft(void* plan, double* values) const noexcept;

 private:
  std::byte* state_end_;
};

}  // namespace orchard::csound
