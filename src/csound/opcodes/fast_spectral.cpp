// pvsanal, pvsynth and ftconv. They use Csound's own FFT, and the first two its windows, so that a
// faint bin has the very phase that it has in the original.
#include <bit>
#include <utility>

#include "csound/opcodes/fast_call.hpp"
#include "dsp/spectral/spectral_ring.hpp"
#include "dsp/spectral/vocoder.hpp"

namespace orchard::csound {
namespace {

/// Half of the phase vocoder, which starts from what Csound's own init has worked out.
template <VocoderHalf Which, typename Half>
class Vocoder : public FastDefaults {
 public:
  static constexpr bool follows_original = true;
  static constexpr VocoderHalf vocoder_half = Which;

  /// A sliding spectrum needs another algorithm, so it is left to the original.
  static std::optional<std::size_t> memory_size(const ReplacementCall& call) noexcept {
    const auto [size, hop_frames, window_frames, is_sliding] = call.spectrum_format(signal);
    if (is_sliding || size < 4 || size % 2 != 0 || hop_frames < 1 || hop_frames > window_frames)
      return {};
    return shape(call).memory_size();
  }

  Vocoder(const ReplacementCall& call, std::span<double> memory) noexcept
      : half_(shape(call), memory), window_frames_(call.spectrum_format(signal).window_frames) {}

 protected:
  static constexpr unsigned signal = Which == VocoderHalf::analysis ? 0 : 1;
  static constexpr unsigned audio = 1 - signal;

  /// Whether another opcode has given the spectral signal a new format.
  [[nodiscard]] bool has_changed(const Call& call) const noexcept {
    const SpectrumFormat now = call.spectrum_format(signal);
    return now.fft_size != half_.shape().size || now.hop_frames != half_.shape().hop_frames ||
           now.window_frames != window_frames_ || now.is_sliding;
  }

  [[nodiscard]] bool is_power_of_two() const noexcept {
    return std::has_single_bit(static_cast<unsigned>(half_.shape().size));
  }

  Half half_;

 private:
  static dsp::VocoderShape shape(const ReplacementCall& call) noexcept {
    const SpectrumFormat format = call.spectrum_format(signal);
    const VocoderSetup setup = call.vocoder(Which);
    return {format.fft_size,   format.hop_frames, std::span(setup.window, format.window_frames | 1),
            setup.ring_frames, setup.bin_hz,      setup.hz_per_radian};
  }

  int window_frames_;
};

class Analysis : public Vocoder<VocoderHalf::analysis, dsp::VocoderAnalysis> {
 public:
  using Vocoder::Vocoder;

  bool perform(const ReplacementCall& call) noexcept {
    if (has_changed(call)) return false;
    for (int done = call.begin(), end = call.end(); done < end;) {
      if (half_.frames_to_hop() == 0) hop(call);
      const int count = std::min(end - done, half_.frames_to_hop());
      half_.write(call.at(audio) + done, count);
      done += count;
    }
    return true;
  }

 private:
  void hop(const ReplacementCall& call) noexcept {
    double* spectrum = half_.spectrum();
    const int size = half_.shape().size;
    half_.fold();
    if (is_power_of_two()) {
      call.planned_fft(call.vocoder(vocoder_half).fft_plan, spectrum);
      spectrum[size] = std::exchange(spectrum[1], 0);
    } else {
      call.fft_of_any_size(spectrum, size);
    }
    half_.measure(call.spectrum_bins(signal));
    call.count_spectrum_frame(signal);
  }
};

class Synthesis : public Vocoder<VocoderHalf::synthesis, dsp::VocoderSynthesis> {
 public:
  using Vocoder::Vocoder;

  bool perform(const ReplacementCall& call) noexcept {
    if (has_changed(call)) return false;
    for (int done = call.begin(), end = call.end(); done < end;) {
      if (half_.frames_to_hop() == 0) hop(call);
      const int count = std::min(end - done, half_.frames_to_hop());
      half_.read(call.at(audio) + done, count);
      done += count;
    }
    call.silence_margins(audio);
    return true;
  }

 private:
  void hop(const ReplacementCall& call) noexcept {
    double* spectrum = half_.spectrum();
    const int size = half_.shape().size;
    half_.advance(call.spectrum_bins(signal));
    if (is_power_of_two()) {
      spectrum[1] = spectrum[size];
      call.planned_fft(call.vocoder(vocoder_half).fft_plan, spectrum);
    } else {
      call.inverse_fft_of_any_size(spectrum, size);
    }
    half_.unfold();
  }
};

/// Partitioned convolution by overlap-add, whose output is one partition late.
class Convolution : public FastDefaults {
 public:
  static bool skips_init(const Call& call) noexcept { return *call.at(skip) != 0; }

  [[nodiscard]] bool suits(const Call& call) const noexcept { return plan(call) == plan_; }

  static std::optional<std::size_t> memory_size(const Call& call) noexcept {
    const auto wanted = plan(call);
    if (!wanted) return {};
    const std::size_t size = 2 * static_cast<std::size_t>(wanted->frames);
    return (wanted->channels + 1) * (ring_size(*wanted) + size) + size;
  }

  Convolution(const Call& call, std::span<double> memory) noexcept : plan_(*plan(call)) {
    const int size = 2 * plan_.frames;
    double* next = memory.data();
    const auto take = [&](std::size_t count) { return std::exchange(next, next + count); };
    const auto take_ring = [&] {
      return dsp::SpectralRing(size, plan_.partitions,
                               reinterpret_cast<float*>(take(ring_size(plan_))));
    };
    sound_ = take_ring();
    in_ = take(size);
    work_ = take(size);
    const std::span<const double> values = call.table(table);
    for (int channel = 0; channel < plan_.channels; ++channel) {
      responses_[channel] = take_ring();
      outs_[channel] = take(size);
      std::int64_t index =
          call.whole(start, -most_frames, most_frames) * std::int64_t{plan_.channels} + channel;
      for (int partition = 0; partition < plan_.partitions; ++partition) {
        for (int frame = 0; frame < plan_.frames; ++frame, index += plan_.channels)
          work_[frame] = index >= 0 && index < std::ssize(values) ? values[index] : 0;
        transform(call, work_);
        responses_[channel].store(partition, work_);
      }
    }
  }

  void perform(const Call& call) noexcept {
    for (int done = call.begin(), end = call.end(); done < end;) {
      const int count = std::min(end - done, plan_.frames - filled_);
      std::copy_n(call.at(sound) + done, count, in_ + filled_);
      for (int channel = 0; channel < plan_.channels; ++channel)
        std::copy_n(outs_[channel] + filled_, count, call.at(channel) + done);
      done += count;
      filled_ += count;
      if (filled_ == plan_.frames) convolve(call);
    }
    for (int channel = 0; channel < plan_.channels; ++channel) call.silence_margins(channel);
  }

 private:
  static constexpr int most_channels = 8;
  static constexpr int most_frames = 1 << 28;
  enum Argument { sound = most_channels, table, partition_frames, start, longest, skip };

  struct Plan {
    int channels;
    int frames;  // of a partition
    int partitions;
    bool operator==(const Plan&) const = default;
  };

  static std::optional<Plan> plan(const Call& call) noexcept {
    const int channels = call.output_count();
    const int frames = call.whole(partition_frames, 0, most_frames + 1);
    if (channels < 1 || channels > most_channels || 2 * frames < dsp::SpectralRing::least_size ||
        !std::has_single_bit(static_cast<unsigned>(frames))) {
      return {};
    }
    std::int64_t length =
        std::ssize(call.table(table)) / channels - call.whole(start, -most_frames, most_frames);
    if (const int limit = call.whole(longest, 0, most_frames); limit > 0)
      length = std::min<std::int64_t>(length, limit);
    // With only a few partitions, the time is all in the FFT, and there is nothing to gain.
    const auto partitions = static_cast<int>((length + frames - 1) / frames);
    if (call.table(table).empty() || partitions < 4 || length > most_frames) return {};
    return Plan{channels, frames, partitions};
  }

  /// The size of one ring of spectra, in doubles.
  static std::size_t ring_size(const Plan& plan) noexcept {
    return dsp::SpectralRing::memory_size(2 * plan.frames, plan.partitions) / 2;
  }

  void transform(const Call& call, double* partition) const noexcept {
    std::fill_n(partition + plan_.frames, plan_.frames, 0);
    call.fft(partition, 2 * plan_.frames);
  }

  void convolve(const Call& call) noexcept {
    const int frames = plan_.frames;
    filled_ = 0;
    newest_ = (newest_ > 0 ? newest_ : plan_.partitions) - 1;
    transform(call, in_);
    sound_.store(newest_, in_);
    for (int channel = 0; channel < plan_.channels; ++channel) {
      sound_.convolve(newest_, responses_[channel], work_);
      call.inverse_fft(work_, 2 * frames);
      double* out = outs_[channel];
      for (int frame = 0; frame < frames; ++frame) out[frame] = work_[frame] + out[frames + frame];
      std::copy_n(work_ + frames, frames, out + frames);
    }
  }

  Plan plan_;
  dsp::SpectralRing sound_;
  std::array<dsp::SpectralRing, most_channels> responses_;
  std::array<double*, most_channels> outs_{};  // a partition to play, then the overlap
  double* in_;
  double* work_;
  int filled_ = 0;
  int newest_ = 0;
};

constexpr std::array fast_spectral_entries{fast<Analysis>("pvsanal", "f", "aiiiioo"),
                                           fast<Synthesis>("pvsynth", "a", "fo"),
                                           fast<Convolution>("ftconv", "mmmmmmmm", "aiiooo")};

}  // namespace

std::span<const OpcodeReplacement> fast_spectral() noexcept { return fast_spectral_entries; }

}  // namespace orchard::csound
