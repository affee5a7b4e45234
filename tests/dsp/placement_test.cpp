#include "dsp/spatial/placement.hpp"

#include <limits>
#include <random>

#include "support/device_rig.hpp"

namespace orchard::test {
namespace {

using dsp::Falloff;
using dsp::Placement;
using dsp::Pose;
using dsp::Vector;

constexpr int placement_rate = 48000;
constexpr Falloff pitch_only{1, 0, 0, 1};

/// Where the source and the listener are, at a time in seconds.
using Path = std::function<std::pair<Vector, Pose>(float)>;

Path still(const Vector& source, const Pose& listener = {}) {
  return [=](float /*seconds*/) { return std::pair(source, listener); };
}

/// Moves after gaps of `least` to `most` frames, and adds at most `block` frames at a time.
Audio play(Placement& placement, const Signal& in, const Path& path, int least = 64, int most = 64,
           int block = placement_rate) {
  std::mt19937 random(1);
  const auto size = static_cast<int>(in.size());
  Audio bus(16, Signal(size));
  for (int at = 0; at < size;) {
    const auto [source, listener] = path(static_cast<float>(at) / placement_rate);
    placement.move(source, listener);
    const int end = std::min(size, at + std::uniform_int_distribution(least, most)(random));
    while (at < end) {
      std::vector<float*> channels;
      for (Signal& channel : bus) channels.push_back(&channel[at]);
      const int frames = std::min(block, end - at);
      placement.add(&in[at], channels, 0);
      placement.add(&in[at], channels, frames);
      at += frames;
    }
  }
  return bus;
}

Audio play(const Signal& in, const Path& path, const Falloff& falloff, int least = 64,
           int most = 64, int block = placement_rate) {
  Placement placement(placement_rate, 3);
  placement.reset(path(0).first, path(0).second, falloff);
  return play(placement, in, path, least, most, block);
}

TEST(Placement, IsHeardAtOnceWithTheInverseDistanceGain) {
  for (const float metres : {0.F, 1.F, 5.F, 300.F}) {
    for (const float rolloff : {0.F, 1.F, 2.5F}) {
      const double expected = metres < 2 ? 1 : 2 / (2 + rolloff * (metres - 2));
      Placement placement(placement_rate, 3);
      placement.reset({metres, 0, 0}, {}, {2, rolloff, 0, 1});
      EXPECT_NEAR(placement.gain(), expected, 1e-6);
      const Signal in = part(sine(500, 0.1), 1, 500);
      const Signal out = play(placement, in, still({metres, 0, 0}))[0];
      EXPECT_LT(difference(out, part(sine(500, 0.1, expected), 1, 500)), 1e-6);
    }
  }
}

TEST(Placement, DirectionIsRelativeToTheListener) {
  const auto expect = [](const Vector& source, const Pose& pose, const dsp::Bearing& from) {
    const Audio bus = play({1}, still(source, pose), pitch_only);
    for (int i = 0; i < 16; ++i) EXPECT_NEAR(bus[i][0], dsp::harmonics(from)[i], 1e-6) << i;
  };
  expect({2, 3, -6}, {}, {6. / 7, -2. / 7, 3. / 7});
  expect({3, 4, -5}, {{1, 1, 1}, {5, 0, 0}, {1, 2, 0}}, {2. / 7, 6. / 7, 3. / 7});
  expect({2, 3, -6}, {{}, {0, 0, -1}, {1, 0, 0}}, {6. / 7, 3. / 7, 2. / 7});
}

TEST(Placement, AbsorptionFollowsIso9613) {
  // Decibels a kilometre at 20 °C and 50 % humidity, at the exact centres of the octave bands.
  for (const auto& [hertz, loss] :
       {std::pair{1000, 4.66}, {1995, 9.86}, {3981, 29.4}, {7943, 104.}}) {
    for (const auto& [wanted, slack] : {std::pair{1., 1.}, {3., 1.}, {6., 0.2}, {9., 1.5}}) {
      const auto metres = static_cast<float>(1000 * wanted / loss);
      Signal click(4096);
      click[0] = 1;
      const Signal out = play(click, still({metres / 2, 0, 0}), {1, 0, 2, 0})[0];
      EXPECT_NEAR(-decibels(std::abs(transform(out, 1. * hertz / placement_rate))), wanted, slack)
          << hertz;
    }
  }
}

TEST(Placement, PitchFollowsAMovingSourceOrListenerHoweverOftenItMoves) {
  constexpr double c = dsp::speed_of_sound;
  const Signal in = sine(3 * placement_rate, 440. / placement_rate);
  // Speeds are away from the other end. At 150 m/s the line fills, and must skip forwards.
  using Case = std::array<float, 3>;
  for (const Case& one : {Case{30, 0, 1}, Case{-30, 0, 1}, Case{0, 60, 1}, Case{0, -60, 1},
                          Case{-80, 80, 1}, Case{150, 0, 1}, Case{20, -50, 2}, Case{30, 0, 0}}) {
    const Path path = [&](float t) {
      return std::pair(Vector{500 + one[0] * t, 0, 0}, Pose{{-one[1] * t, 0, 0}});
    };
    const double expected = 440 * (c - one[2] * one[1]) / (c + one[2] * one[0]);
    for (const auto& [least, most] : {std::pair{48, 48}, {800, 2400}}) {
      SCOPED_TRACE(testing::Message() << one[0] << " " << one[1] << " " << most);
      const Signal out = play(in, path, {1, 0, 0, one[2]}, least, most)[0];
      for (int at = placement_rate / 2; at < 3 * placement_rate; at += placement_rate / 10) {
        const Signal piece = part(out, at, at + placement_rate / 10);
        EXPECT_NEAR(1200 * std::log2(frequency_of(piece) * placement_rate / expected), 0, 1);
        EXPECT_NEAR(power(piece), 0.5, 0.01);
      }
      EXPECT_LT(largest_step(out), 1.01 * largest_step(in) * std::max(expected / 440, 1.));
    }
  }
}

TEST(Placement, ATeleportGlidesAndKeepsItsPitch) {
  const Path path = [](float t) { return std::pair(Vector{t < 0.05 ? -1.F : 80, 0, 0}, Pose{}); };
  const Signal in = sine(placement_rate / 2, 0.01);
  EXPECT_LT(difference(play(in, path, pitch_only)[0], in), 1e-6);
  const Signal left = play(Signal(placement_rate / 2, 1), path, {1, 1, 0, 1})[1];
  EXPECT_NEAR(left.back(), -1. / 80, 1e-5);
  EXPECT_LT(largest_step(left), 1 / (0.015 * placement_rate));
}

TEST(Placement, GainHasNoZipperAtThirtyMovesASecond) {
  const Path path = [](float t) { return std::pair(Vector{10 + 5 * t, 0, 0}, Pose{}); };
  const Signal out = play(Signal(placement_rate, 1), path, {1, 1, 0, 0}, 1600, 1600)[0];
  // At most half as steep again as the true gain, 1 / (10 + 5 t), ever is.
  EXPECT_LT(largest_step(out), 1.5 * 5 / 100 / placement_rate);
}

std::pair<Vector, Pose> fly_by(float t) { return {{60 * t - 20, 1, -2}, {{0, 0, t}, {t, 0, -1}}}; }

TEST(Placement, IsTheSameForAnyBlocksAndAfterAnotherSound) {
  const Signal in = sine(placement_rate, 0.013);
  const Audio expected = play(in, fly_by, {}, 100, 2000);
  for (const int block : {1, 7, 45})
    EXPECT_TRUE(play(in, fly_by, {}, 100, 2000, block) == expected);
  Placement used(placement_rate, 3);
  play(used, sine(placement_rate + 5, 0.2), fly_by);
  used.reset(fly_by(0).first, fly_by(0).second, {});
  EXPECT_TRUE(play(used, in, fly_by, 100, 2000) == expected);
}

TEST(Placement, IsSilentAfterItsTail) {
  for (const float speed : {-150.F, 0.F, 300.F}) {
    const auto from = [&](float start) -> Path {
      return [=](float t) { return std::pair(Vector{2000 + speed * (start + t), 0, 0}, Pose{}); };
    };
    Placement placement(placement_rate, 3);
    placement.reset(from(0)(0).first, {}, {1, 0, 1, 1});
    play(placement, Signal(placement_rate, 1), from(0));
    const int tail = placement.tail_frames();
    const Signal out = play(placement, Signal(tail + placement_rate / 4), from(1))[0];
    EXPECT_GT(out[0], 0.5);
    EXPECT_LT(peak(part(out, tail, tail + placement_rate / 4)), 1e-5);
  }
}

TEST(Placement, IsFiniteForAnyFiniteInput) {
  constexpr float huge = std::numeric_limits<float>::max();
  std::mt19937 random(2);
  const auto any = [&] {
    return std::array{0.F, 0.F, 1.F, -1.F, 1e-40F, huge, -huge}[random() % 7];
  };
  const auto vector = [&] { return Vector{any(), any(), any()}; };
  const Path path = [&](float) { return std::pair(vector(), Pose{vector(), vector(), vector()}); };
  for (int i = 0; i < 100; ++i) {
    const Audio bus = play(sine(3000, 0.3, any()), path, {any(), any(), any(), any()}, 1, 200);
    for (const Signal& channel : bus) EXPECT_TRUE(std::isfinite(peak(channel)));
  }
}

}  // namespace
}  // namespace orchard::test
