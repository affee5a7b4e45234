#include "dsp/fm/fm_voice.hpp"

#include <algorithm>
#include <cmath>

namespace orchard::dsp {
namespace {

constexpr int additional = 93;
constexpr int packed_additional = 73;

constexpr std::array<FmParameter, FmVoice::common_count> common{{
    {"algorithm", "Algorithm", 7, 0, 52, 40, 0, 1},
    {"feedback", "Feedback", 7, 0, 53, 40, 3},
    {"lfo-wave", "LFO wave", 3, 2, 59, 45, 0},
    {"lfo-speed", "LFO speed", 99, 35, 54, 41, 0},
    {"lfo-delay", "LFO delay", 99, 0, 55, 42, 0},
    {"lfo-sync", "LFO sync", 1, 0, 58, 40, 6},
    {"pitch-depth", "Pitch modulation depth", 99, 0, 56, 43, 0},
    {"amp-depth", "Amplitude modulation depth", 99, 0, 57, 44, 0},
    {"pitch-sensitivity", "Pitch modulation sensitivity", 7, 6, 60, 45, 4},
    {"amp-sensitivity", "Amplitude modulation sensitivity", 3, 0, 61, 45, 2},
    {"wheel-pitch", "Wheel to pitch modulation", 99, 50, 71, 51, 0},
    {"wheel-amp", "Wheel to amplitude modulation", 99, 0, 72, 52, 0},
    {"transpose", "Transpose", 48, 24, 62, 46, 0, -24},
    {"bend-range", "Bend range", 12, 2, 64, 47, 0},
    {"mono", "Mono", 1, 0, 63, 48, 3},
    {"reverb", "Reverb rate", 7, 0, additional + 20, 81, 0},
}};

/// The parameters of one operator. The byte offsets are those of operator 4, which SysEx has first.
constexpr std::array<FmParameter, FmVoice::own_count> own{{
    {"level", "level", 99, 0, 10, 7, 0},
    {"wave", "wave", 7, 0, additional + 3, 74, 4, 1},
    {"coarse", "coarse frequency", 63, 4, 11, 8, 0},
    {"fine", "fine frequency", 15, 0, additional + 2, 74, 0},
    {"detune", "detune", 6, 3, 12, 9, 0, -3},
    {"fixed", "fixed frequency", 1, 0, additional, 73, 3},
    {"range", "fixed range", 7, 0, additional + 1, 73, 0},
    {"attack", "attack rate", 31, 31, 0, 0, 0},
    {"decay1", "decay 1 rate", 31, 31, 1, 1, 0},
    {"sustain", "decay 1 level", 15, 15, 4, 4, 0},
    {"decay2", "decay 2 rate", 31, 0, 2, 2, 0},
    {"release", "release rate", 15, 15, 3, 3, 0},
    {"shift", "envelope shift", 3, 0, additional + 4, 73, 4},
    {"velocity", "velocity sensitivity", 7, 0, 9, 6, 0},
    {"level-scaling", "level scaling", 99, 0, 5, 5, 0},
    {"rate-scaling", "rate scaling", 3, 0, 6, 9, 3},
    {"tremolo", "amplitude modulation", 1, 0, 8, 6, 6},
}};

}  // namespace

FmParameter FmVoice::parameter(int index) noexcept {
  if (index < common_count) return common[index];
  index -= common_count;
  FmParameter found = own[index % own_count];
  // SysEx has the operators in the order 4, 2, 3, 1.
  const int place = std::array{3, 1, 2, 0}[index / own_count];
  found.single += place * (found.single < additional ? 13 : 5);
  found.packed += place * (found.packed < packed_additional ? 10 : 2);
  if (index == level) found.fallback = 90;
  return found;
}

int FmVoice::shown(int index) const noexcept { return values[index] + parameter(index).shown_min; }

void FmVoice::set_shown(int index, double value) noexcept {
  const FmParameter about = parameter(index);
  value -= about.shown_min;
  values[index] = value > 0 ? std::lround(std::min<double>(value, about.max)) : 0;
}

FmVoice FmVoice::plain() noexcept {
  FmVoice voice;
  for (int i = 0; i < size; ++i) voice.values[i] = static_cast<std::uint8_t>(parameter(i).fallback);
  return voice;
}

}  // namespace orchard::dsp
