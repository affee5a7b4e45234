// The spatial and mesh kernels on each instruction set, against plain loops in double precision.
#include <cmath>
#include <numeric>

#include "dsp/reverbs/mesh_kernel.hpp"
#include "dsp/spatial/binaural_decoder.hpp"
#include "dsp/spatial/binaural_design.hpp"
#include "dsp/spatial/placement.hpp"
#include "support/device_rig.hpp"
#include "support/instruction_sets.hpp"
#include "support/rig.hpp"

namespace orchard::test {
namespace {

constexpr int rate = 48000;
constexpr int step = dsp::DopplerDelay::step_frames;

/// One step for each ratio, each in two uneven pieces.
Signal shift(const Signal& in, const std::vector<double>& ratios) {
  dsp::DopplerDelay delay(rate);
  Signal out((ratios.size() + 1) * step);
  for (int i = 0; i < std::ssize(ratios); ++i) {
    delay.begin_step(ratios[i]);
    const int first = i * 7 % step;
    delay.process(&in[i * step], &out[i * step], 0, first);
    delay.process(&in[i * step + first], &out[i * step + first], first, step - first);
  }
  out.resize(ratios.size() * step);
  return out;
}

TEST(Kernels, TheDopplerLineIsReadByLagrangeInterpolation) {
  std::vector<double> ratios;
  // No rise lasts long enough to need a splice.
  for (const auto& [ratio, steps] :
       {std::pair(0.99, 6), {0.5, 70}, {0.77, 9}, {1., 2}, {1.9, 9}, {1.03, 9}}) {
    ratios.insert(ratios.end(), steps, ratio);
  }
  const Signal in = noise(static_cast<int>(ratios.size()) * step, 1);
  Signal expected;
  double delay = 0;
  for (int frame = 0; frame < std::ssize(in); delay += 1 - ratios[frame++ / step]) {
    const int newest = std::max(static_cast<int>(delay) - 1, 0);
    double sum = 0;
    for (int point = newest; point < newest + 4 && point <= frame; ++point) {
      double weight = 1;
      for (int other = newest; other < newest + 4; ++other)
        weight *= other == point ? 1 : (delay - other) / (point - other);
      sum += weight * in[frame - point];
    }
    expected.push_back(static_cast<float>(sum));
  }
  on_each_instruction_set([&] { EXPECT_LT(difference(shift(in, ratios), expected), 1e-5); });
}

TEST(Kernels, ADopplerSpliceGoesToTheLeastMismatch) {
  // At this rate it compares 96 points 5 frames apart, for each of 608 jumps from 960 frames.
  constexpr int before = 100;
  std::vector<double> ratios(before + 20, 1);
  ratios[before] = 1.5;
  for (unsigned seed = 1; seed <= 12; ++seed) {
    const Signal in = noise(static_cast<int>(ratios.size()) * step, seed);
    std::pair best(1e9, 0);
    for (int jump = 960; jump < 960 + 608; ++jump) {
      double sum = 0;
      for (int at = before * step - 96 * 5; at < before * step; at += 5)
        sum += std::pow(in[at] - in[at - jump], 2);
      best = std::min(best, {sum, jump});
    }
    const int end = static_cast<int>(in.size());
    const int delay = best.second - step / 2;
    on_each_instruction_set([&] {
      EXPECT_LT(difference(part(shift(in, ratios), end - step, end),
                           part(in, end - step - delay, end - delay)),
                1e-6);
    });
  }
}

TEST(Kernels, ASoundIsSpreadByGainsThatRampThroughEachStep) {
  constexpr int frames = 40 * step;
  const auto place = [](const Signal& in, int block, float already) {
    dsp::Placement placement(rate, 3);
    placement.reset({1, 0, -1}, {}, {.absorption = 0, .doppler = 0});
    placement.move({-2, 1, 3}, {});
    Audio bus(16, Signal(in.size(), already));
    for (int at = 0; at < std::ssize(in); at += block) {
      std::vector<float*> channels;
      for (Signal& channel : bus) channels.push_back(&channel[at]);
      placement.add(&in[at], channels, std::min(block, static_cast<int>(in.size()) - at));
    }
    return bus;
  };
  // Only the gains at the start of each step are taken from it, a frame at a time.
  const Audio gains = place(Signal(frames + 1, 1), 1, 0);
  const Signal in = noise(frames, 2);
  Audio expected(16);
  for (int channel = 0; channel < 16; ++channel) {
    for (int i = 0; i < frames; ++i) {
      const float* ends = &gains[channel][i - i % step];
      const double gain = std::lerp(1. * ends[0], 1. * ends[step], 1. * (i % step) / step);
      expected[channel].push_back(static_cast<float>(0.5 + in[i] * gain));
    }
  }
  ASSERT_GT(gains[0][0] - gains[0][frames], 0.1);
  on_each_instruction_set([&] {
    const Audio bus = place(in, 53, 0.5);
    for (int channel = 0; channel < 16; ++channel)
      EXPECT_LT(difference(bus[channel], expected[channel]), 1e-6) << channel;
  });
}

TEST(Kernels, EachEarHearsTheSumOfItsConvolutions) {
  constexpr int frames = 700;
  dsp::Head head{rate, {}};
  for (const dsp::Bearing from :
       {dsp::Bearing{1, 0, 0}, {-1, 0, 0}, {0, 1, 0}, {0, -1, 0}, {0, 0, 1}, {0, 0, -1}}) {
    const auto seed = static_cast<unsigned>(2 * head.measurements.size());
    head.measurements.push_back({from, {noise(40, seed + 1), noise(40, seed + 2)}});
  }
  const auto filters = dsp::design_binaural(head, 1, rate);
  const Audio in{noise(frames, 21), noise(frames, 22), noise(frames, 23), noise(frames, 24)};
  Audio expected(2);
  for (int ear = 0; ear < 2; ++ear) {
    for (int i = 0; i < frames; ++i) {
      double sum = 0;
      for (int channel = 0; channel < 4; ++channel) {
        for (int tap = 0; tap < filters[ear].columns && tap <= i; ++tap)
          sum += filters[ear](channel, tap) * in[channel][i - tap];
      }
      expected[ear].push_back(static_cast<float>(sum));
    }
    ASSERT_GT(peak(expected[ear]), 0.1);
  }
  on_each_instruction_set([&] {
    const auto decoder = dsp::make_binaural_decoder(head, 1, dsp::AmbisonicFormat::ambix, rate);
    Audio out(2, Signal(frames));
    for (int at = 0; const int size : {1, 15, 33, 128, 523}) {
      decoder->process(std::array{&in[0][at], &in[1][at], &in[2][at], &in[3][at]},
                       std::array{&out[0][at], &out[1][at]}, size);
      at += size;
    }
    for (int ear = 0; ear < 2; ++ear) EXPECT_LT(difference(out[ear], expected[ear]), 1e-5);
  });
}

using dsp::MeshKernel;

/// One wave of the mesh, on its way through its delay and its filters.
struct MeshWave {
  std::vector<double> sent;
  double delayed = 0;
  double treble = 0;
  std::array<double, MeshKernel::bands> bands{};
  std::array<double, MeshKernel::bands> lows{};

  double arrive(const MeshKernel& mesh, double delay) {
    const int whole = static_cast<int>(delay - 0.5);
    const double rest = delay - whole;
    const auto past = [&](int age) { return age <= std::ssize(sent) ? sent.end()[-age] : 0; };
    delayed = (1 - rest) / (1 + rest) * (past(whole) - delayed) + past(whole + 1);
    const double low = treble + mesh.treble_share * (delayed - treble);
    treble = 2 * low - treble;
    double wave = mesh.feedback * (delayed + mesh.treble_loss * (low - delayed));
    for (int i = 0; i < MeshKernel::bands; ++i) {
      const MeshKernel::Band& eq = mesh.eq[i];
      const double band = eq.from_input * (wave - lows[i]) + eq.from_state * bands[i];
      bands[i] = 2 * band - bands[i];
      lows[i] += eq.to_low * band;
      wave += eq.boost * band;
    }
    return wave;
  }
};

Audio scalar_mesh(MeshKernel& mesh, const Audio& in) {
  constexpr int side = MeshKernel::side;
  std::array<std::array<MeshWave, 4>, MeshKernel::junctions> waves;
  Audio out(2);
  for (std::size_t frame = 0; frame < in[0].size(); ++frame) {
    mesh.feedback += mesh.feedback_step;
    for (MeshKernel::Band& eq : mesh.eq) eq.boost += eq.boost_step;
    std::array<std::array<double, 4>, MeshKernel::junctions> arrived{};
    for (int at = 0; at < MeshKernel::junctions; ++at) {
      mesh.delays[at] += mesh.delay_steps[at];
      const std::array has_neighbour{at >= side, at % side < side - 1,
                                     at<side*(side - 1), at % side> 0};
      for (int way = 0; way < 4; ++way) {
        const int next = at + std::array{-side, 1, side, -1}[way];
        (has_neighbour[way] ? arrived[next][(way + 2) % 4] : arrived[at][way]) =
            waves[at][way].arrive(mesh, mesh.delays[at]);
      }
    }
    double left = 0;
    double right = 0;
    for (int at = 0; at < MeshKernel::junctions; ++at) {
      const double pressure = std::reduce(arrived[at].begin(), arrived[at].end()) / 2;
      for (int way = 0; way < 4; ++way) {
        waves[at][way].sent.push_back(arrived[at][way] - pressure +
                                      MeshKernel::in_signs[at] * in[at % 2][frame]);
      }
      left += MeshKernel::left_signs[at] * pressure;
      right += MeshKernel::right_signs[at] * pressure;
    }
    out[0].push_back(static_cast<float>(left));
    out[1].push_back(static_cast<float>(right));
  }
  return out;
}

TEST(Kernels, TheMeshScattersAndFiltersEachWave) {
  constexpr int frames = 600;
  const auto model = std::make_unique<MeshKernel>();
  model->feedback = 0.95F;
  model->feedback_step = -0x1p-14F;
  model->treble_share = 0.4F;
  model->treble_loss = 0.1F;
  model->delays_move = true;
  for (int i = 0; i < MeshKernel::junctions; ++i) {
    model->delays[i] = 5.125F + 1.75F * static_cast<float>(i);
    model->delay_steps[i] = static_cast<float>(i % 3 - 1) * 0x1p-8F;
  }
  for (int i = 0; i < MeshKernel::bands; ++i) {
    const float tuning = 0.03F * static_cast<float>(i + 1);
    const float scale = 1 / (1 + tuning * (tuning + 1));
    if (i != 4) model->eq[i] = {scale, scale * tuning, 2 * tuning, -0.1F, 0x1p-14F};
  }
  model->mask = 63;
  model->stride = 64 * MeshKernel::ways;
  const Audio in{noise(frames, 3), noise(frames, 4)};
  const Audio expected = scalar_mesh(*std::make_unique<MeshKernel>(*model), in);
  ASSERT_GT(peak(expected[0]), 1);
  on_each_instruction_set([&] {
    const auto mesh = std::make_unique<MeshKernel>(*model);
    Signal lines(std::size_t{mesh->stride} * MeshKernel::junctions, NAN);
    mesh->lines = lines.data();
    Audio out = in;
    mesh->run(out[0].data(), out[1].data(), 37);
    mesh->run(&out[0][37], &out[1][37], frames - 37);
    for (int side = 0; side < 2; ++side) EXPECT_LT(difference(out[side], expected[side]), 1e-4);
  });
}

}  // namespace
}  // namespace orchard::test
