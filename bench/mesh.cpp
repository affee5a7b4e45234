// The mesh reverb with all ten bands of its equalisers active, against the same mesh written in
// ordinary opcodes.
#include "dsp/reverbs/mesh.hpp"

#include <fmt/core.h>

#include <cmath>

#include "core/float_mode.hpp"
#include "dsp/reverbs/mesh_presets.hpp"
#include "plain_mesh.hpp"
#include "players.hpp"

namespace orchard::bench {
namespace {

/// The resonances are rounded to delays of whole frames, so that both sides make the same sound.
dsp::MeshSettings mesh_settings() {
  dsp::MeshSettings bare{.preset = 3};
  for (std::size_t i = 0; i < bare.resonances.size(); ++i)
    bare.resonances[i] = sample_rate / 2. / std::round(sample_rate / 2. / dsp::room_resonances[i]);
  bare.eq_db.fill(-0.5);
  return bare;
}

/// One control period of the left input, which repeats.
float mesh_input(int frame) { return static_cast<float>(frame * frame % 31) / 100; }

std::string mesh_orchestra() {
  const auto list = [](const auto& numbers) {
    std::string text;
    for (const double number : numbers)
      text += fmt::format("{}{}", text.empty() ? "" : ",", number);
    return text;
  };
  const dsp::MeshSettings bare = mesh_settings();
  std::string input = "gaLeft init 0\ngaRight init 0\nschedule 1, 0, 0.001\ninstr 1\n";
  for (int i = 0; i < period_frames; ++i)
    input += fmt::format("vaset {}, {}, gaLeft\n", mesh_input(i), i);
  return fmt::format(
      "giFeedback = {}\ngiResonances[] fillarray {}\ngiEq[] fillarray {}\n"
      "{}endin\n{}",
      bare.feedback, list(bare.resonances), list(bare.eq_db), input, plain_mesh);
}

class NativeMesh {  // NOLINT(*.Padding): the memory must be made before the mesh
 public:
  explicit NativeMesh(double drift) {
    dsp::MeshSettings settings = mesh_settings();
    settings.drift = drift;
    mesh_.set(settings);
    for (int i = 0; i < period_frames; ++i) in_[0][i] = mesh_input(i);
  }

  void perform(int periods) {
    const FlushDenormals flush;
    for (int i = 0; i < periods; ++i) mesh_.process(in_.view(), out_.channels(), period_frames);
  }

  Output output() {
    return {"Orchard", [this] {
              Samples block;
              for (int period = 0; period < block_periods; ++period) {
                perform(1);
                for (const double sample : interleaved(out_, period_frames))
                  block.push_back(sample);
              }
              return block;
            }};
  }

 private:
  std::vector<float> memory_ = std::vector<float>(dsp::Mesh::memory_size(sample_rate));
  dsp::Mesh mesh_{sample_rate, memory_};
  AudioBuffer in_{2, period_frames};
  AudioBuffer out_{2, period_frames};
};

/// The mesh in Csound has no drift, so the drifting mesh can only be shown to make another sound
/// at about the steady one's level.
void check_drifting_mesh(const Samples& drifting, const Samples& steady) {
  expect_sound("the drifting mesh", drifting);
  expect(drifting != steady, "the drifting mesh does not drift");
  for (int channel = 0; channel < 2; ++channel) {
    const double ratio =
        band_power(drifting, channel, 4000, 16000) / band_power(steady, channel, 4000, 16000);
    expect(ratio > 0.1 && ratio < 10,
           fmt::format("the drifting mesh has {:.3g} times the steady one's power", ratio));
  }
}

void measure_mesh() {
  constexpr int periods = 300;
  constexpr int rounds = 31;
  const StockCsound csound(document(mesh_orchestra(), "f0 3600"));
  NativeMesh steady(0);
  NativeMesh drifting(0.5);
  expect_same(output_of(csound), {steady.output()}, rounds * periods / block_periods);
  const auto times =
      median_seconds({[&] { return seconds_of([&] { csound.perform(periods); }); },
                      [&] { return seconds_of([&] { steady.perform(periods); }); },
                      [&] { return seconds_of([&] { drifting.perform(periods); }); }},
                     rounds);
  expect_same(output_of(csound), {steady.output()}, periods / block_periods);
  check_drifting_mesh(record(drifting.output(), blocks_in_second),
                      record(steady.output(), blocks_in_second));
  report("csound_us", times[0] * 1e6 / periods);
  report("steady", times[0] / times[1]);
  report("drifting", times[0] / times[2]);
}

}  // namespace

void add_mesh(Benchmarks& all) { all["mesh"] = measure_mesh; }

}  // namespace orchard::bench
