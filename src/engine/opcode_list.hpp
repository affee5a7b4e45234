#pragma once

#include <optional>
#include <string>
#include <vector>

#include "csound/opcode_node/opcode_manual.hpp"

// The opcodes as other languages and the command line see them. All is [control].
namespace orchard {

struct ListedOpcode {
  OpcodeSignature signature;
  csound::ManualEntry manual;
};

/// Every opcode, sorted by name.
Result<std::vector<ListedOpcode>> list_all_opcodes();

/// A JSON array, with a line for each opcode.
std::string to_json(const std::vector<ListedOpcode>& opcodes);

/// The overload that a node with this name and these types would get, as a JSON object.
Result<std::string> resolve_to_json(std::string_view name, std::optional<std::string_view> out,
                                    std::optional<std::string_view> in);

}  // namespace orchard
