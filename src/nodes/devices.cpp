#include "nodes/devices.hpp"

// A line for each device. Its file, devices/NAME.cpp, defines `DeviceType NAME_device()`.
#define ORCHARD_EACH_DEVICE(DEVICE) \
  DEVICE(bounded_noise)             \
  DEVICE(chorus)                    \
  DEVICE(decoder)                   \
  DEVICE(delay)                     \
  DEVICE(encoder)                   \
  DEVICE(envelope)                  \
  DEVICE(filter)                    \
  DEVICE(fm4)                       \
  DEVICE(gain)                      \
  DEVICE(lfo)                       \
  DEVICE(matrix)                    \
  DEVICE(mesh_reverb)               \
  DEVICE(mixer)                     \
  DEVICE(noise)                     \
  DEVICE(pan)                       \
  DEVICE(player)                    \
  DEVICE(saturator)                 \
  DEVICE(scope)                     \
  DEVICE(synth)                     \
  DEVICE(tube)

namespace orchard {
namespace nodes {
#define ORCHARD_DECLARE(name) DeviceType name##_device();
ORCHARD_EACH_DEVICE(ORCHARD_DECLARE)
}  // namespace nodes

const std::map<std::string, DeviceType, std::less<>>& builtin_devices() {
  static const auto all = [] {
    std::map<std::string, DeviceType, std::less<>> by_name;
#define ORCHARD_LIST(name) nodes::name##_device(),
    for (const DeviceType& type : {ORCHARD_EACH_DEVICE(ORCHARD_LIST)})
      by_name.emplace(type.description.name, type);
    return by_name;
  }();
  return all;
}

}  // namespace orchard
