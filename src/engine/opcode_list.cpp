#include "engine/opcode_list.hpp"

#include <fmt/core.h>

#include "core/errors.hpp"
#include "csound/backend/opcode_host.hpp"
#include "patch/patch_file.hpp"

namespace orchard {
namespace {

/// It is only ever read, and it is left to the process's end as Csound's library is.
const Result<std::shared_ptr<csound::OpcodeHost>>& catalogue() {
  static const auto* const host = new auto(csound::OpcodeHost::create({}));
  return *host;
}

template <typename Items, typename Write>
std::string json_list(const Items& items, Write write, const char* separator = ", ") {
  std::string text;
  for (const auto& item : items) text += (text.empty() ? "" : separator) + write(item);
  return "[" + text + "]";
}

std::string json_keys(const OpcodeSignature& signature) {
  return fmt::format(R"("name": {}, "out": {}, "in": {})", json_string(signature.name),
                     json_string(signature.out), json_string(signature.in));
}

}  // namespace

Result<std::vector<ListedOpcode>> list_all_opcodes() {
  if (!catalogue()) return fail(catalogue().error());
  const auto& signatures = (*catalogue())->signatures();
  auto entries = csound::read_manual(signatures);
  std::vector<ListedOpcode> all;
  all.reserve(signatures.size());
  for (const OpcodeSignature& signature : signatures)
    all.push_back({signature, std::move(entries[all.size()])});
  return all;
}

std::string to_json(const std::vector<ListedOpcode>& opcodes) {
  const auto write = [](const ListedOpcode& opcode) {
    const auto& [signature, manual] = opcode;
    return fmt::format(
        R"({{{}, "supported": {}, "reason": {}, "description": {}, "arguments": {}, "results": {}}})",
        json_keys(signature), signature.reason.empty(), json_string(signature.reason),
        json_string(manual.description), json_list(manual.arguments, json_string),
        json_list(manual.results, json_string));
  };
  return json_list(opcodes, write, ",\n ");
}

Result<std::string> resolve_to_json(std::string_view name, std::optional<std::string_view> out,
                                    std::optional<std::string_view> in) {
  if (!catalogue()) return fail(catalogue().error());
  auto overload = (*catalogue())->resolve(name, out, in);
  ORCHARD_TRY(overload);
  const auto type = [](csound::Type one) { return json_string(one.text()); };
  const auto number = [](std::optional<double> one) {
    return one ? fmt::format("{}", *one) : "null";
  };
  return fmt::format(R"({{{}, "outputs": {}, "inputs": {}, "defaults": {}}})",
                     json_keys(*overload->signature), json_list(overload->outputs, type),
                     json_list(overload->inputs, type), json_list(overload->defaults, number));
}

}  // namespace orchard
