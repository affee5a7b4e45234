#include "nodes/devices.hpp"

#include <random>

#include "core/strings.hpp"
#include "support/device_rig.hpp"

namespace orchard::test {
namespace {

DeviceRig any_device(const std::string& type, double rate, const char* layout = "octagon") {
  if (type == "decoder")
    return DeviceRig(type, {}, {.rate = rate, .choices = {{"layout", layout}}});
  if (type == "fm4") return DeviceRig(type, {}, {rate});
  return DeviceRig(type, {}, {rate, {{"max-seconds", 1}}, {sine(3000, 0.002)}});
}

/// Bursts of sound, notes, triggers and values, with rests in which a device can become idle.
void disturb(DeviceRig& rig, unsigned seed, int frames) {
  std::mt19937 random(seed);
  const auto below = [&](std::ptrdiff_t limit) {
    return static_cast<int>(random() % std::max<std::ptrdiff_t>(limit, 1));
  };
  rig.input = {sine(frames, 0.031), sine(frames, 0.37)};
  for (Signal& channel : rig.input) {
    for (int i = 0; i < frames; ++i) channel[i] = i % 12000 > 9000 ? channel[i] : 0;
  }
  for (int i = 0; i < 150; ++i) {
    const int frame = below(frames / 6000) * 6000 + below(2000);
    const Port& port = rig.node->ports()[below(std::ssize(rig.node->ports()))];
    if (!port.is_input()) continue;
    if (port.type == PortType::trigger) rig.trigger(frame, port.name);
    if (port.type == PortType::midi) {
      const int key = below(128);
      rig.midi(frame, 0x90, key, below(128));
      rig.midi(frame + below(500), 0xE0, 0, below(128));
      rig.midi(frame + below(500), 0x80, key, 0);
      rig.midi(frame + 1000, 0xB0, below(2) == 0 ? 64 : 120, below(128));
    }
    if (!port.range) continue;
    const auto [min, max] = *port.range;
    const std::array values{min, max, 0., min + (max - min) * std::pow(below(1000) / 1000., 4)};
    rig.set(frame, port.name, values.at(below(4)));
  }
}

TEST(Devices, AreFiniteAndBitIdenticalForAnyBlocksAndWhenSkippedWhileIdle) {
  constexpr int frames = 36000;
  for (const auto& [type, factory] : builtin_devices()) {
    int skipped = 0;
    for (unsigned seed = 0; seed < 9; ++seed) {
      SCOPED_TRACE(type + " " + std::to_string(seed));
      const double rate = std::array{8000, 44100, 192000}.at(seed % 3);
      const char* layout = std::array{"octagon", "cube", "binaural"}.at(seed / 3);
      DeviceRig plain = any_device(type, rate, layout);
      DeviceRig cut = any_device(type, rate, layout);
      disturb(plain, seed, frames);
      disturb(cut, seed, frames);
      cut.skips_idle = true;
      cut.next_block = [random = std::mt19937(seed)]() mutable { return 1 + random() % 70; };
      const Audio expected = plain.run(frames);
      const Audio out = cut.run(frames);
      for (std::size_t i = 0; i < out.size(); ++i) {
        EXPECT_TRUE(std::isfinite(peak(out[i])));
        const auto bits = std::as_bytes(std::span(out[i]));
        EXPECT_TRUE(
            std::equal(bits.begin(), bits.end(), std::as_bytes(std::span(expected[i])).begin()));
      }
      EXPECT_EQ(cut.sent, plain.sent);
      EXPECT_TRUE(cut.node->scope() == plain.node->scope());
      for (PortId id = 0; id < std::ssize(cut.node->ports()); ++id) {
        EXPECT_EQ(cut.node->value(id), plain.node->value(id));
      }
      skipped += cut.skipped_blocks;
    }
    EXPECT_EQ(skipped > 0, type != "lfo" && !type.ends_with("noise")) << type;
  }
}

/// A smooth sound through a device, with one control set to `value` at frame 2016.
Signal with_change(const std::string& type, const std::string& control, double value) {
  DeviceRig rig = any_device(type, 48000);
  rig.input = {sine(4000, 0.0011, 0.2)};
  if (type == "delay") rig.set(0, "time", 0.01);
  if (type == "player") rig.trigger(0, "play");
  if (type == "synth" || type == "envelope") {
    rig.set(0, "decay", 0.01);
    rig.midi(0, 0x90, 24, 127);
  }
  if (type == "synth") {
    rig.set(0, "wave", 0);
    rig.set(0, "unison", 3);
  }
  if (type == "fm4" && is_one_of(control, {"gain", "converter", "brightness", "op1-level"})) {
    rig.set(0, "op2-level", 60);
    rig.midi(0, 0x90, 24, 127);
  }
  rig.set(2016, control, value);
  return rig.run(4000).at(0);
}

TEST(Devices, EveryControlHasARangeAndNoChangeMakesAJump) {
  for (const auto& [type, factory] : builtin_devices()) {
    const DeviceRig rig = any_device(type, 48000);
    for (const Port& port : rig.node->ports()) {
      if (port.type != PortType::control || !port.is_input()) continue;
      SCOPED_TRACE(type + "." + port.name);
      const auto [min, max] = port.range.value_or(Range{NAN, NAN});
      EXPECT_TRUE(min <= port.default_value && port.default_value <= max);
      EXPECT_TRUE(port.choices.empty() || std::ssize(port.choices) == std::lround(max - min) + 1);
      // The two runs must part gradually: by a small share of all that the change does.
      const Signal low = with_change(type, port.name, min);
      const Signal high = with_change(type, port.name, max);
      EXPECT_LE(difference(part(low, 0, 2018), part(high, 0, 2018)), 0.03 * difference(low, high));
    }
  }
}

}  // namespace
}  // namespace orchard::test
