#pragma once

// For this folder's source files only: the JSON library is slow to compile.
#include <nlohmann/json.hpp>
#include <string_view>

#include "patch/patch.hpp"

namespace orchard {

using Json = nlohmann::json;

/// Takes comments, trailing commas, lone backslashes and a web page's spaces and quotes, and
/// refuses a key that appears twice. An error has its line but no file.
Result<Json> parse_json(std::string_view text);

/// A number, true or false, or a string.
Result<Value> to_value(const Json& json);

Result<NodeSpec> to_node(std::string name, const Json& object);

}  // namespace orchard
