#include <gtest/gtest.h>
#include <hwy/targets.h>

#include <memory>
#include <vector>

#include "core/float_mode.hpp"
#include "dsp/physical/air_column.hpp"
#include "dsp/reverbs/mesh.hpp"

namespace orchard::dsp {
namespace {

struct Hold {
  double growth;  ///< of the energy, in the second after the first
  std::vector<float> sound;
};

/// A burst into a mesh of whole or fractional delays.
Hold hold(MeshSettings settings, bool is_whole) {
  constexpr int rate = 48000;
  for (int i = 0; i < MeshKernel::junctions; ++i) {
    settings.resonances[i] = rate / 2. / (200 + 37 * i + (is_whole ? 0 : 0.04 * i));
  }
  // Nothing may depend on what the memory held.
  std::vector<float> memory(Mesh::memory_size(rate), NAN);
  const auto mesh = std::make_unique<Mesh>(rate, memory);
  mesh->set(settings);
  std::vector<float> in(rate);
  std::vector<float> left(rate);
  std::vector<float> right(rate);
  const auto second = [&] {
    const FlushDenormals flush;
    mesh->process(std::array{in.data(), in.data()}, std::array{left.data(), right.data()}, rate);
    return mesh->energy();
  };
  Random random;
  std::generate_n(in.begin(), 1000, [&] { return static_cast<float>(random.bipolar()); });
  const double first = second();
  std::fill(in.begin(), in.end(), 0.F);
  return {second() / first, left};
}

TEST(Energy, TheMeshKeepsItsOwnOnEveryInstructionSet) {
  const MeshSettings damped{.feedback = 0.99, .eq_db = {-1, 0, -1, 0, -0.1, 0, 0, -1, 0, -3}};
  const Hold best = hold(damped, false);
  for (const auto target : hwy::SupportedAndGeneratedTargets()) {
    SCOPED_TRACE(hwy::TargetName(target));
    hwy::SetSupportedTargetsForTest(target);
    EXPECT_NEAR(hold({.feedback = 1}, true).growth, 1, 1e-6);
    const Hold other = hold(damped, false);
    EXPECT_TRUE(std::equal(best.sound.begin(), best.sound.end(), other.sound.begin(),
                           [](float a, float b) { return std::abs(a - b) < 1e-5; }));
  }
  hwy::SetSupportedTargetsForTest(0);
  // The all-pass filters hold a little, which is not counted.
  EXPECT_NEAR(hold({.feedback = 1}, false).growth, 1, 1e-3);
  EXPECT_LT(hold({.feedback = 1, .eq_db = {0, 0, 0, 3, 12, 12, 0, 0, 0, 6}}, true).growth, 1);
}

TEST(Energy, NoStepAndNoChangeOfShapeRaisesAnAirColumns) {
  const FlushDenormals flush;
  Random random;
  const auto between = [&](double low, double high) {
    // A third are at each end.
    return low * std::pow(high / low, std::clamp(0.5 + 1.5 * random.bipolar(), 0., 1.));
  };
  for (int trial = 0; trial < 60; ++trial) {
    const auto column = std::make_unique<AirColumn>(between(AirColumn::min_rate, 192000));
    ColumnShape shape;
    double energy = 0;
    for (int step = 0; step < 200; ++step) {
      if (step % 40 == 0) {
        shape.bore.count = static_cast<int>(between(1, Bore::max_segments));
        for (Segment& segment : shape.bore.segments) {
          segment = Segment::of(between(1e-4, 0.3), between(Bore::min_radius, Bore::max_radius),
                                between(Bore::min_radius, Bore::max_radius), trial % 3 + 1);
        }
        shape.density = between(0.1, 30);
        shape.losses = trial % 2;
      }
      if (step % 8 == 0) {
        shape.length = between(AirColumn::min_length, AirColumn::max_length);
        shape.reflection = between(0.1, 30);
        column->reshape(shape);
      }
      column->move_air();
      column->press_air(step < 30 ? random.bipolar() : 0);
      const double before = std::exchange(energy, column->energy());
      ASSERT_GE(energy, 0) << trial << " " << step;
      ASSERT_TRUE(step < 30 ? energy > 0 : energy <= before * (1 + 1e-5) + 1e-40)
          << trial << " " << step << ": " << before << " to " << energy;
    }
  }
}

}  // namespace
}  // namespace orchard::dsp
