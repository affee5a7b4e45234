// vdelayx and its five variants.
#include "csound/opcodes/fast_call.hpp"
#include "dsp/delays/sinc_delay.hpp"

namespace orchard::csound {
namespace {

template <int Channels, bool MovesWriter>
class SincDelay : public FastDefaults {
 public:
  static bool skips_init(const Call& call) noexcept { return *call.at(skip) != 0; }

  [[nodiscard]] bool suits(const Call& call) const noexcept { return line_.size == frames(call); }

  static std::optional<std::size_t> memory_size(const Call& call) noexcept {
    // Skipping init with no earlier state is an error, which the original reports.
    if (skips_init(call) || frames(call) == 0) return {};
    if (call.period_frames() < least_period_frames && taps(call) < 32) return {};
    return Channels * dsp::SincDelay::stride(frames(call));
  }

  SincDelay(const Call& call, std::span<double> memory) noexcept
      : line_(Channels, frames(call), taps(call), memory.data()), rate_(call.rate()) {}

  void perform(const Call& call) noexcept {
    const int begin = call.begin();
    dsp::SincDelay::Channels sound{};
    for (int channel = 0; channel < Channels; ++channel) {
      sound.out[channel] = call.at(channel) + begin;
      sound.in[channel] = call.at(Channels + channel) + begin;
    }
    line_.run(sound, call.at(delay) + begin, rate_, call.end() - begin, MovesWriter);
    for (int channel = 0; channel < Channels; ++channel) call.silence_margins(channel);
  }

 private:
  enum Argument { delay = 2 * Channels, longest, quality, skip };

  static int taps(const Call& call) noexcept {
    return 4 * static_cast<int>(std::lround(call.number(quality, 4, 1024) / 4));
  }

  /// The delay line's length, or 0 if the argument is negative or far too large.
  static int frames(const Call& call) noexcept {
    const double count = *call.at(longest) * call.rate();
    return count >= 0 && count < 1e9 ? std::max(static_cast<int>(count), 1) : 0;
  }

  dsp::SincDelay line_;
  double rate_;
};

constexpr std::array fast_delay_entries{fast<SincDelay<1, false>>("vdelayx", "a", "aaiio"),
                                        fast<SincDelay<2, false>>("vdelayxs", "aa", "aaaiio"),
                                        fast<SincDelay<4, false>>("vdelayxq", "aaaa", "aaaaaiio"),
                                        fast<SincDelay<1, true>>("vdelayxw", "a", "aaiio"),
                                        fast<SincDelay<2, true>>("vdelayxws", "aa", "aaaiio"),
                                        fast<SincDelay<4, true>>("vdelayxwq", "aaaa", "aaaaaiio")};

}  // namespace

std::span<const OpcodeReplacement> fast_delays() noexcept { return fast_delay_entries; }

}  // namespace orchard::csound
