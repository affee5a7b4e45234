#pragma once

#include "remote/remote.hpp"

namespace orchard {

/// Offers the engine's ports, commands and map over Open Sound Control. The engine must outlive it.
/// [control]
Result<std::unique_ptr<Remote>> open_osc_server(Engine& engine, const Peer& address,
                                                int block_frames);

}  // namespace orchard
