#pragma once

#include <cstdint>
#include <map>
#include <string>
#include <string_view>
#include <vector>

#include "files/json.hpp"
#include "language/panel.hpp"
#include "plugin/runtime/description.hpp"

// What plugins keep as JSON. All are [control].
namespace orchard::plugin {

/// What a plugin's binary carries. Only the binary that it was written onto ever reads it.
struct Manifest {
  Description description;
  std::vector<std::pair<std::string, std::uint64_t>> files;  ///< names and sizes, in order
};

std::string format_manifest(const Manifest& manifest);
Result<Manifest> parse_manifest(std::string_view text);

/// What a host saves in a project: values by parameter name.
std::string format_state(const Values& values);
Result<Values> parse_state(std::string_view text);

/// A patch's "plugin" object, as if it were a document's tags.
Result<csound::Panel> parse_plugin_key(const Json& object);

}  // namespace orchard::plugin
