#include "nodes/devices.hpp"

namespace orchard {

DeviceTypes builtin_devices() { return {}; }

}  // namespace orchard
