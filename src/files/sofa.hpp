#pragma once

#include <filesystem>

#include "dsp/spatial/head.hpp"
#include "orchard/error.hpp"

namespace orchard {

/// Reads a SOFA file of head-related impulse responses, or libmysofa's own default.sofa if `path`
/// is empty. They are scaled so that the frontal pair has an energy of 1 an ear. [control]
Result<dsp::Head> read_sofa(const std::filesystem::path& path);

}  // namespace orchard
