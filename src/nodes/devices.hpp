#pragma once

#include <map>
#include <string>

#include "orchard/node.hpp"

namespace orchard {

using DeviceTypes = std::map<std::string, DeviceFactory, std::less<>>;

/// The devices that ship, by the name that a patch gives as their type. [control]
DeviceTypes builtin_devices();

}  // namespace orchard
