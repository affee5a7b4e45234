#pragma once

#include <string>
#include <string_view>

#include "engine/assembly.hpp"

// From the addresses and values that a user writes to the ports of an assembly. All are [control].
namespace orchard {

/// The port's address, as `node.port`.
std::string address_of(const graph::Endpoint& end);

/// Writes out an exposed name, or the bare name of a lone document's port, as `node.port`.
std::string full_address(std::string_view address, const Patch& patch, bool is_single_document);

/// Finds the port at an address. The result has no vertex if the node is a placeholder.
Result<graph::Endpoint> find_endpoint(const Assembly& assembly, const Patch& patch,
                                      bool is_single_document, std::string_view address);

/// The value as its port takes it, since a number may have come as text.
Result<Value> fit_value(const graph::Endpoint& end, const Value& value);

}  // namespace orchard
