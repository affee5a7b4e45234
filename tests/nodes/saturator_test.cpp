
#include "support/device_rig.hpp"

namespace orchard::test {
namespace {

Signal naive(Signal signal, double db) {
  for (float& sample : signal) {
    const double x = sample * std::pow(10, db / 20);
    sample = static_cast<float>(x / std::sqrt(1 + x * x));
  }
  return signal;
}

TEST(Saturator, FollowsItsCurveAtItsStatedLatencyWetOrDry) {
  for (const double mix : {0, 1}) {
    DeviceRig rig("saturator", {{"drive", 12}, {"mix", mix}});
    rig.input = {sine(2000, 0.002)};
    const int lag = rig.node->latency_frames();
    const Signal expected = mix > 0 ? naive(rig.input[0], 12) : rig.input[0];
    EXPECT_LT(difference(part(rig.run(2000)[1], 100 + lag, 1900 + lag), part(expected, 100, 1900)),
              5e-4);
  }
}

TEST(Saturator, AliasesFarLessThanTheBareCurve) {
  for (const int cycles : {101, 251, 499}) {
    DeviceRig rig("saturator", {{"drive", 24}});
    rig.input = {sine(9600, cycles / 4800.)};
    const double ours = aliasing(part(rig.run(9600)[0], 4800, 9600), cycles, 1. / 3);
    const double bare = aliasing(part(naive(rig.input[0], 24), 0, 4800), cycles, 1. / 3);
    RecordProperty(std::to_string(cycles * 10) + "Hz",
                   std::to_string(ours) + " " + std::to_string(bare));
    EXPECT_LT(ours, bare - 35) << cycles;
  }
}

}  // namespace
}  // namespace orchard::test
