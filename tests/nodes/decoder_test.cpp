#include <numbers>

#include "dsp/spatial/harmonics.hpp"
#include "files/sofa.hpp"
#include "support/device_rig.hpp"
#include "support/rig.hpp"

namespace orchard::test {
namespace {

using Complex = std::complex<double>;
using dsp::Bearing;
using Rows = std::vector<std::vector<double>>;
using std::numbers::pi;

constexpr double decoder_rate = 48000;
constexpr int length = 4096;

DeviceOptions options(const std::string& layout, int order, const std::string& format = "ambix") {
  return {.integers = {{"order", order}}, .choices = {{"layout", layout}, {"format", format}}};
}

DeviceOptions listed(const Rows& speakers, int order) {
  return {.integers = {{"order", order}}, .rows = speakers};
}

/// An impulse from one direction, through the encoder.
Audio encoded(double azimuth, double elevation, const DeviceOptions& with) {
  DeviceRig rig("encoder", {{"azimuth", azimuth}, {"elevation", elevation}}, with);
  rig.input = {{1}};
  return rig.run(length);
}

Audio decoded(const Audio& bus, const DeviceOptions& with, DeviceRig::Controls controls = {}) {
  DeviceRig rig("decoder", controls, with);
  rig.input = bus;
  return rig.run(length);
}

Audio impulse_in(int channel, int order) {
  Audio bus(dsp::channels_of_order(order), Signal(length));
  bus[channel][0] = 1;
  return bus;
}

double dot(const Bearing& a, const Bearing& b) {
  return a.front * b.front + a.left * b.left + a.up * b.up;
}

TEST(Encoder, GivesSchmidtNormalisedHarmonicsInAcnOrder) {
  for (const auto& [azimuth, elevation] : {std::pair{25., 40.}, {-110., -15.}, {200., 77.}}) {
    const Audio bus = encoded(azimuth, elevation, {});
    for (int n = 0; n <= 3; ++n) {
      for (int m = -n; m <= n; ++m) {
        const int k = std::abs(m);
        const double angle = k * azimuth * pi / 180;
        const double expected =
            std::sqrt((m == 0 ? 1 : 2) * std::tgamma(n - k + 1) / std::tgamma(n + k + 1)) *
            std::assoc_legendre(n, k, std::sin(elevation * pi / 180)) *
            (m < 0 ? std::sin(angle) : std::cos(angle));
        EXPECT_NEAR(bus[n * n + n + m][0], expected, 1e-6) << n << " " << m;
      }
    }
  }
}

TEST(Encoder, TurnsWithoutAClick) {
  DeviceRig rig("encoder");
  rig.input = {Signal(1000, 1)};
  rig.set(320, "azimuth", 180);
  const Signal front = rig.run(1000)[3];
  EXPECT_EQ(front.back(), -1);
  EXPECT_LT(largest_step(front), 2.01 / (0.005 * decoder_rate));
}

TEST(Encoder, GivesTheFumaThatCsoundDoes) {
  Rig rig(
      csd("ksmps = 32\nnchnls = 16\n0dbfs = 1\ninstr 1\naB[] init 16\naOne = 1\n"
          "aB bformenc1 aOne, 25, 40\nout aB\nendin",
          "i 1 0 1"));
  const Audio expected = rig.run(32);
  const Audio bus = encoded(25, 40, options("", 3, "fuma"));
  for (int i = 0; i < 16; ++i) EXPECT_NEAR(bus[i][0], expected.at(i)[0], 1e-5) << i;
}

/// Checks the velocity vector at 0 Hz, and the energy vector and the balances at the top.
void expect_vectors(const DeviceOptions& with, const Rows& speakers, double elevation,
                    double energy_length, int harmonics) {
  for (const double azimuth : {0, 37, -140}) {
    const Bearing source = dsp::bearing(azimuth, elevation);
    const Audio bus = encoded(azimuth, elevation, with);
    const auto gains = [&](double balance, double frequency) {
      std::vector<double> found;
      for (const Signal& feed : decoded(bus, with, {{"near-field", 0}, {"balance", balance}})) {
        found.push_back(transform(feed, frequency).real());
      }
      return found;
    };
    const auto total = [&](const std::vector<double>& of, int power, const Bearing* along) {
      double sum = 0;
      for (std::size_t i = 0; i < speakers.size(); ++i) {
        const Bearing speaker = dsp::bearing(speakers[i][0], speakers[i][1]);
        sum += std::pow(of.at(i), power) * (along != nullptr ? dot(speaker, *along) : 1);
      }
      return sum;
    };
    const auto low = gains(0, 0);
    const auto high = gains(0, 0.5);
    EXPECT_NEAR(total(low, 1, nullptr), 1, 1e-5);
    for (const Bearing& axis : {Bearing{1, 0, 0}, Bearing{0, 1, 0}, Bearing{0, 0, 1}}) {
      EXPECT_NEAR(total(low, 1, &axis), dot(source, axis), 1e-5);
      if (energy_length == 0) continue;
      EXPECT_NEAR(total(high, 2, &axis), energy_length * dot(source, axis), 1e-5);
    }
    if (energy_length == 0) continue;
    EXPECT_NEAR(total(high, 2, nullptr), 1, 1e-5);
    EXPECT_NEAR(total(gains(1, 0.5), 2, nullptr), total(low, 2, nullptr), 1e-5);
    EXPECT_NEAR(total(gains(2, 0.5), 1, nullptr), -1, 1e-5);
    // This is so only if it plays the order that is expected of it.
    EXPECT_NEAR(total(low, 2, nullptr) * static_cast<double>(speakers.size()), harmonics, 1e-4);
  }
}

Rows ring(int count, double first) {
  Rows speakers;
  for (int i = 0; i < count; ++i) speakers.push_back({first + 360. * i / count, 0});
  return speakers;
}

TEST(Decoder, RingsHaveTheVelocityAndEnergyVectorsOfTheory) {
  expect_vectors(options("quad", 3), ring(4, 45), 0, std::cos(pi / 4), 3);
  expect_vectors(options("hexagon", 3), ring(6, 30), 0, std::cos(pi / 6), 5);
  for (int order = 1; order <= 3; ++order) {
    const double longest = std::cos(pi / (2 * order + 2));
    expect_vectors(options("octagon", order), ring(8, 22.5), 0, longest, 2 * order + 1);
    expect_vectors(listed(ring(11, 5), order), ring(11, 5), 0, longest, 2 * order + 1);
  }
}

TEST(Decoder, SolidsHaveTheVelocityAndEnergyVectorsOfTheory) {
  const double corner = std::asin(1 / std::sqrt(3)) * 180 / pi;
  Rows cube;
  for (const auto& at : ring(4, 45)) cube.insert(cube.end(), {{at[0], -corner}, {at[0], corner}});
  expect_vectors(options("cube", 3), cube, 25, 1 / std::sqrt(3), 4);

  const double band = std::atan(0.5) * 180 / pi;
  Rows icosahedron{{0, 90}, {0, -90}};
  for (const auto& at : ring(10, 0)) {
    icosahedron.push_back({at[0], icosahedron.size() % 2 == 0 ? band : -band});
  }
  expect_vectors(listed(icosahedron, 3), icosahedron, -50, std::sqrt(0.6), 9);
}

TEST(Decoder, UnevenLayoutsHaveAVelocityVectorOfOne) {
  expect_vectors(options("rectangle", 1), {{30, 0}, {150, 0}, {-150, 0}, {-30, 0}}, 0, 0, 0);
  expect_vectors(options("5.0", 2), {{30, 0}, {-30, 0}, {0, 0}, {110, 0}, {-110, 0}}, 0, 0, 0);
  const Rows dome{{30, 0}, {-30, 0}, {120, 0}, {-120, 0}, {50, 45}, {-50, 45}, {180, 50}};
  expect_vectors(listed(dome, 3), dome, 20, 0, 0);
}

TEST(Decoder, BandsAreInPhaseAndNearFieldFiltersInvertASphericalWave) {
  const DeviceOptions with = options("octagon", 3);
  constexpr double crossover = 700;
  constexpr double metres = 1.5;
  for (int degree = 0; degree <= 3; ++degree) {
    const Audio bus = impulse_in(dsp::channels_of_order(degree) - 1, 3);
    const Signal far =
        decoded(bus, with, {{"crossover", crossover}, {"balance", 2}, {"near-field", 0}})[0];
    const Signal near =
        decoded(bus, with, {{"crossover", crossover}, {"balance", 2}, {"distance", metres}})[0];
    for (const double hertz : {30, 100, 700, 3000, 15000}) {
      const double warped = std::tan(pi * hertz / decoder_rate);
      const double x = warped / std::tan(pi * crossover / decoder_rate);
      const Complex bands =
          std::polar((1 + std::cos(degree * pi / 8) * x * x) / (1 + x * x), -2 * std::atan(x));
      const Complex heard = transform(far, hertz / decoder_rate);
      EXPECT_LT(std::abs(heard / transform(far, 0) - bands), 1e-5);

      Complex boost;
      for (int i = 0; i <= degree; ++i) {
        boost += std::tgamma(degree + i + 1) / std::tgamma(degree - i + 1) / std::tgamma(i + 1) *
                 std::pow(dsp::speed_of_sound / Complex(0, 4 * decoder_rate * warped * metres), i);
      }
      EXPECT_LT(std::abs(transform(near, hertz / decoder_rate) / heard - 1. / boost), 1e-5);
    }
  }
}

Audio bformdec2(int setup, int order, int speakers, int channel, int balance, int metres) {
  const auto text = [](int number) { return std::to_string(number); };
  Rig rig(csd("ksmps = 32\n0dbfs = 1\nnchnls = " + text(speakers) + "\ninstr 1\naB[] init " +
                  text(dsp::channels_of_order(order)) + "\naOut[] init " + text(speakers) +
                  "\naClick mpulse 1, 0\naB[" + text(channel) + "] = aClick\naOut bformdec2 " +
                  text(setup) + ", aB, 0, " + text(metres) + ", 400, " + text(balance) +
                  "\nout aOut\nendin",
              "i 1 0 1"));
  return rig.run(length);
}

// bformdec2 plays only W, X and Y, though it weights them for the full order.
TEST(Decoder, SharedLayoutsMatchBformdec2) {
  using Case = std::tuple<const char*, int, int>;
  for (const auto& [layout, setup, order] :
       {Case{"stereo", 1, 1}, Case{"quad", 2, 1}, Case{"5.0", 3, 1}, Case{"5.0", 3, 2},
        Case{"octagon", 4, 1}, Case{"octagon", 4, 2}, Case{"octagon", 4, 3}, Case{"cube", 5, 1},
        Case{"hexagon", 6, 1}, Case{"hexagon", 6, 2}}) {
    const bool is_cube = setup == 5;
    for (const auto& [channel, balance] : {std::pair{0, 0}, {1, 0}, {2, 2}}) {
      SCOPED_TRACE(testing::Message() << layout << " " << order << " " << channel);
      const Audio ours = decoded(impulse_in(channel, order), options(layout, order, "fuma"),
                                 {{"balance", balance}, {"distance", 2}, {"near-field", !is_cube}});
      const Audio theirs = bformdec2(setup, order, static_cast<int>(ours.size()), channel, balance,
                                     is_cube ? -1 : 2);
      for (std::size_t i = 0; i < ours.size(); ++i) {
        // Its cube has a ring's high band, so only the low one can agree.
        EXPECT_LT(is_cube ? std::abs(transform(ours[i], 0) - transform(theirs.at(i), 0))
                          : difference(ours[i], theirs.at(i)),
                  1e-5);
      }
    }
  }
}

TEST(Decoder, AmbixAndFumaSoundTheSame) {
  for (const char* layout : {"stereo", "octagon", "cube", "binaural"}) {
    const auto heard = [&](const char* format) {
      const DeviceOptions with = options(layout, 3, format);
      return decoded(encoded(25, 40, with), with);
    };
    const Audio ambix = heard("ambix");
    const Audio fuma = heard("fuma");
    EXPECT_GT(peak(ambix[0]), 0.01);
    for (std::size_t i = 0; i < ambix.size(); ++i) EXPECT_LT(difference(ambix[i], fuma[i]), 1e-6);
  }
}

/// In decibels, from `low` to `high` hertz.
double level(const Signal& ear, double sample_rate, int low, int high) {
  double sum = 0;
  for (int hertz = low; hertz < high; hertz += 100) {
    sum += std::norm(transform(ear, hertz / sample_rate));
  }
  return 10 * std::log10(sum);
}

/// How much later the right ear's phase is at 500 Hz.
double lag_microseconds(const Signal& left, const Signal& right, double sample_rate) {
  const double frequency = 500 / sample_rate;
  return std::arg(transform(left, frequency) / transform(right, frequency)) / (2 * pi * 500) * 1e6;
}

TEST(Decoder, BinauralHasTheLevelAndTimeDifferencesOfTheSofaFile) {
  const dsp::Head head = must(read_sofa({}));
  for (const double engine_rate : {48000, 96000}) {
    DeviceOptions with = options("binaural", 3);
    with.rate = engine_rate;
    DeviceRig rig("decoder", {}, with);
    EXPECT_EQ(rig.node->latency_frames(), 0);
    for (int azimuth = -150; azimuth <= 180; azimuth += 30) {
      SCOPED_TRACE(azimuth);
      const auto closeness = [&](const auto& one) {
        return dot(one.from, dsp::bearing(azimuth, 0));
      };
      const auto& ears = std::ranges::max_element(head.measurements, {}, closeness)->ears;
      const Audio bus = encoded(azimuth, 0, with);
      rig.input.resize(bus.size());
      for (std::size_t i = 0; i < bus.size(); ++i) {
        rig.input[i].insert(rig.input[i].end(), bus[i].begin(), bus[i].end());
      }
      const Audio out = rig.run(length);
      EXPECT_NEAR(lag_microseconds(out[0], out[1], engine_rate),
                  lag_microseconds(ears[0], ears[1], head.sample_rate), 30);
      for (const auto& [low, high] : {std::pair{300, 1500}, {1500, 10000}}) {
        const auto error = [&, from = low, to = high](int ear) {
          return level(out[ear], engine_rate, from, to) -
                 level(ears[ear], head.sample_rate, from, to);
        };
        EXPECT_LT(std::abs(error(0) - error(1)), 3) << low;
        EXPECT_LT(std::abs(error(azimuth > 0 ? 0 : 1)), 2) << low;
      }
      const Signal& nearer = out[azimuth > 0 ? 0 : 1];
      EXPECT_EQ(peak(part(nearer, 0, static_cast<int>(0.0015 * engine_rate))), peak(nearer));
    }
  }
}

TEST(Decoder, SaysWhyItRefuses) {
  const auto refused = [](const std::string& keys) {
    Rig rig;
    rig.folder.write("bad.sofa", "not a head");
    return refusal(rig.load_patch("'d': {'type': 'decoder', " + keys + "}", ""));
  };
  EXPECT_TRUE(has(refused("'layout': 'binaural', 'file': 'bad.sofa'"), "not a SOFA file"));
  EXPECT_TRUE(has(refused("'layout': 'binaural', 'file': 'lost.sofa'"), "lost.sofa"));
  EXPECT_TRUE(has(refused("'speakers': [[0]]"), "from 2 to 64"));
  EXPECT_TRUE(has(refused("'speakers': [[0], [0, 91]]"), "[azimuth, elevation]"));
  EXPECT_TRUE(has(refused("'speakers': [[0], [90]], 'layout': 'quad'"), "not both"));
}

}  // namespace
}  // namespace orchard::test
