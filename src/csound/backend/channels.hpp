#pragma once

#include <optional>
#include <string_view>
#include <vector>

#include "csound/backend/context.hpp"
#include "language/orchestra_facts.hpp"

namespace orchard::csound {

/// The port type for Csound's flags of a channel, if it has one. [any]
std::optional<PortType> port_type(int channel_type);

/// A channel's storage, made if need be, or null if the name has another type. [any]
double* find_channel(CSOUND* csound, const char* name, PortType type);

/// The channels that exist by now. [control]
std::vector<Channel> list_channels(CSOUND* csound);

/// Gives a text channel room for any event, so that `write_text` need not allocate. [control]
void reserve_text(CSOUND* csound, double* channel);

/// [audio]
void write_text(CSOUND* csound, double* channel, std::string_view text) noexcept;
std::string_view read_text(const double* channel) noexcept;

/// Gives a channel its start value, or else `default_value` unless it has one already. [control]
void preset_channel(const Context& context, const char* name, PortType type, double default_value);

}  // namespace orchard::csound
