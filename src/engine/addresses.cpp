#include "engine/addresses.hpp"

#include <fmt/core.h>

#include "core/errors.hpp"
#include "core/strings.hpp"

namespace orchard {

using graph::Endpoint;

std::string address_of(const Endpoint& end) { return end.vertex->name + "." + end.about().name; }

std::string full_address(std::string_view address, const Patch& patch, bool is_single_document) {
  address = patch.target(address);
  const bool names_node = contains(address, ".") && patch.check_node(address);
  return (is_single_document && !names_node && patch.find("main") != nullptr ? "main." : "") +
         std::string(address);
}

Result<Endpoint> find_endpoint(const Assembly& assembly, const Patch& patch,
                               bool is_single_document, std::string_view address) {
  const std::string full = full_address(address, patch, is_single_document);
  if (!contains(full, ".")) {
    const std::vector<std::string> names = patch.exposed_names();
    return fail("there is no port '" + full + "'", {}, 0,
                names.empty() ? "a port's address is node.port" : suggest(full, names));
  }
  ORCHARD_TRY(patch.check_node(full));
  auto end = assembly.find("", full);
  if (end || full.size() == patch.target(address).size()) return end;
  // The user wrote a bare name, so the error and its hint use bare names too.
  std::vector<std::string> names;
  for (const auto& [name, port] : assembly.nodes.at("main").ports()) names.push_back(name);
  return fail(fmt::format("there is no port '{}'", address), {}, 0, suggest(address, names));
}

Result<Value> fit_value(const Endpoint& end, const Value& value) {
  const auto event = event_for(end.about(), end.port, value);
  if (!event)
    return fail(fmt::format("cannot set '{}': {}", address_of(end), event.error().cause), {}, 0,
                event.error().hint);
  return event->type == PortType::control ? Value(event->value) : value;
}

}  // namespace orchard
