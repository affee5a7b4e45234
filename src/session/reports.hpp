#pragma once

#include <span>

#include "engine/internals.hpp"
#include "session/project.hpp"

// The JSON that pages are sent.
namespace orchard::session {

/// JSON cannot say infinity or NaN, so those become 0.
Json report_number(double value);

/// The error's file is given by the name that pages know it by.
Json report_error(const Error& error, const Project& project);

/// `failure` is what has stopped the node's file while it played, if anything has.
Json report_node(const ListedNode& node, const Project& project, const Error* failure);

Json report_reading(const Engine& engine, const ListedNode& node, const Reading& reading,
                    bool has_scope);

Json report_palette(const Project& project);
Json report_table(std::span<const double> values, std::size_t points);

/// The outline of a sound file, as at most `points` minima and maxima for each channel. This reads
/// the whole file, so it can be slow. [any but audio]
Result<Json> report_waveform(const std::filesystem::path& file, int points);

}  // namespace orchard::session
