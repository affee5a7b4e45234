#pragma once

#include "Logic/service.hpp"

/// Null once the module has shut down.
std::shared_ptr<orchard::unreal::Player> AddOrchardPlayer(const orchard::unreal::NodeSpec& Spec,
                                                          orchard::unreal::BlockFormat Format);
