#pragma once

#include <memory>
#include <span>

#include "csound/backend/opcode_definition.hpp"

// Cabbage's opcodes, with the signatures that its documents expect, over channels and a stored
// widget model. Where overloads could be confused, they stand in Cabbage's own order.
namespace orchard::csound {

std::span<const OpcodeDefinition> cabbage_value_opcodes();
std::span<const OpcodeDefinition> cabbage_widget_opcodes();

/// The state that these opcodes share, or null if the orchestra names none of them. [control]
std::unique_ptr<PanelState> make_widget_model(const Document& document);

}  // namespace orchard::csound
