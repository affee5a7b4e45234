#pragma once

#include "remote/remote.hpp"

namespace orchard {

/// Speaks the protocol of `csound --port`, for the node `main` or else the first document. Scores
/// look for what they include in `folder`. The engine must outlive it. [control]
Result<std::unique_ptr<Remote>> open_csound_server(Engine& engine, const Peer& address,
                                                   int block_frames, std::filesystem::path folder);

}  // namespace orchard
