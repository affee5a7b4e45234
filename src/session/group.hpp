#pragma once

#include "engine/internals.hpp"

namespace orchard::session {

/// Takes the nodes `names` out of `outer`, which is at `inside`, and returns them as a patch.
/// `node` takes their place, with every wire and exposed port that crossed the boundary.
Result<Patch> group(Patch& outer, const std::vector<std::string>& names, const NodeSpec& node,
                    const NodeList& listed, const std::string& inside);

}  // namespace orchard::session
