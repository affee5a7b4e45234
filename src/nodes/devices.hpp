#pragma once

#include <map>
#include <string>

#include "nodes/description.hpp"

namespace orchard {

/// The devices that ship, by the name that a patch gives as their type. [control]
const std::map<std::string, DeviceType, std::less<>>& builtin_devices();

}  // namespace orchard
