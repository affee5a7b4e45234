#include "engine/opcode_list.hpp"

#include "core/errors.hpp"
#include "csound/backend/opcode_host.hpp"
#include "csound/opcodes/own_opcodes.hpp"
#include "files/json.hpp"

namespace orchard {
namespace {

/// An instance that is only asked about its opcodes. Like Csound's library, it is never freed.
const Result<std::shared_ptr<csound::OpcodeHost>>& catalogue() {
  static const auto* const host = new auto(csound::OpcodeHost::create({}, csound::own_opcodes()));
  return *host;
}

Json keys_of(const OpcodeSignature& signature) {
  return Json::object({{"name", signature.name}, {"out", signature.out}, {"in", signature.in}});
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
  std::string lines;
  for (const auto& [signature, manual] : opcodes) {
    lines += lines.empty() ? "" : ",\n ";
    lines += keys_of(signature)
                 .set("supported", signature.reason.empty())
                 .set("reason", signature.reason)
                 .set("description", manual.description)
                 .set("arguments", Json::list_of(manual.arguments))
                 .set("results", Json::list_of(manual.results))
                 .dump_spaced();
  }
  return "[" + lines + "]";
}

Result<std::string> resolve_to_json(std::string_view name, std::optional<std::string_view> out,
                                    std::optional<std::string_view> in) {
  if (!catalogue()) return fail(catalogue().error());
  auto overload = (*catalogue())->resolve(name, out, in);
  ORCHARD_TRY(overload);
  const auto type = [](csound::Type one) { return one.text(); };
  const auto number = [](std::optional<double> one) { return one ? Json::shortest(*one) : Json(); };
  return keys_of(*overload->signature)
      .set("outputs", Json::list_of(overload->outputs, type))
      .set("inputs", Json::list_of(overload->inputs, type))
      .set("defaults", Json::list_of(overload->defaults, number))
      .dump_spaced();
}

}  // namespace orchard
