// The mesh reverb with all ten bands at work, against the same mesh in ordinary opcodes.
#include "dsp/reverbs/mesh.hpp"

#include <fmt/core.h>

#include <array>
#include <cmath>

#include "core/audio_buffer.hpp"
#include "core/float_mode.hpp"
#include "dsp/reverbs/mesh_presets.hpp"
#include "plain_mesh.hpp"
#include "stock.hpp"

namespace orchard::bench {
namespace {

constexpr double rate = 48000;
constexpr int period_frames = 32;
constexpr int periods = 300;

/// Delays are whole frames, so that both sides make the same sound.
dsp::MeshSettings settings() {
  dsp::MeshSettings bare{.preset = 3};
  for (std::size_t i = 0; i < bare.resonances.size(); ++i) {
    bare.resonances[i] = rate / 2 / std::round(rate / 2 / dsp::room_resonances[i]);
  }
  bare.eq_db.fill(-0.5);
  return bare;
}

/// One period of the left input, which repeats.
float source(int frame) { return static_cast<float>(frame * frame % 31) / 100; }

std::string orchestra() {
  const auto list = [](const auto& numbers) {
    std::string text;
    for (const double number : numbers)
      text += fmt::format("{}{}", text.empty() ? "" : ",", number);
    return text;
  };
  const dsp::MeshSettings bare = settings();
  std::string input = "gaLeft init 0\ngaRight init 0\nschedule 1, 0, 0.001\ninstr 1\n";
  for (int i = 0; i < period_frames; ++i)
    input += fmt::format("vaset {}, {}, gaLeft\n", source(i), i);
  return fmt::format(
      "giFeedback = {}\ngiResonances[] fillarray {}\ngiEq[] fillarray {}\n"
      "{}endin\n{}",
      bare.feedback, list(bare.resonances), list(bare.eq_db), input, plain_mesh);
}

class Native {  // NOLINT(*.Padding): the memory must be made before the mesh
 public:
  explicit Native(double drift) {
    dsp::MeshSettings drifting = settings();
    drifting.drift = drift;
    mesh_.set(drifting);
    for (int i = 0; i < period_frames; ++i) in_[0][i] = source(i);
  }

  void perform(int count) {
    const FlushDenormals flush;
    for (int i = 0; i < count; ++i) mesh_.process(in_.view(), out_.channels(), period_frames);
  }

  [[nodiscard]] float sample(int frame) const { return out_[0][frame]; }

 private:
  std::vector<float> memory_ = std::vector<float>(dsp::Mesh::memory_size(rate));
  dsp::Mesh mesh_{rate, memory_};
  AudioBuffer in_{2, period_frames};
  AudioBuffer out_{2, period_frames};
};

}  // namespace

void mesh(Report& report) {
  const StockCsound csound(document(orchestra(), "f0 3600"));
  Native steady(0);
  Native drifting(0.5);
  const auto times =
      median_seconds({[&] { return seconds_of([&] { csound.perform(periods); }); },
                      [&] { return seconds_of([&] { steady.perform(periods); }); },
                      [&] { return seconds_of([&] { drifting.perform(periods); }); }},
                     31);
  double signal = 0;
  double error = 0;
  for (int i = 0; i < period_frames; ++i) {
    const double theirs = csoundGetSpout(csound.get())[2 * i];
    signal += theirs * theirs;
    error += std::pow(theirs - steady.sample(i), 2);
  }
  if (!(error < 1e-6 * signal)) throw std::runtime_error("the two meshes make different sounds");
  report.table(fmt::format("Speed, against the same in Csound ({:.0f} µs a period)",
                           times[0] * 1e6 / periods));
  report.at_least("The mesh reverb", times[0] / times[1], 8);
  report.headline("Mesh reverb", "the same in Csound");
  report.at_least("The same, with every delay drifting", times[0] / times[2], 8);
}

}  // namespace orchard::bench
