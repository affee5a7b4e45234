#include "csound/backend/workarounds/single_opcodes/unlisted_opcodes.hpp"

#include "language/opcode_traits.hpp"

namespace orchard::csound {

std::vector<OpcodeSignature> unlisted_signatures(const Context& context) {
  if (!context.is_known_version()) return {};
  std::vector<OpcodeSignature> all{{"array_get", "k", "k[]kz"},
                                   {"array_get", "a", "a[]kz"},
                                   {"framebuffer", "k[]", "ai"},
                                   {"framebuffer", "a", "k[]i"}};
  for (const char* name : {"add", "sub", "mul", "div", "mod"}) {
    for (const auto& [out, in] : {std::pair("i", "ii"),
                                  {"k", "kk"},
                                  {"a", "aa"},
                                  {"a", "ak"},
                                  {"a", "ka"},
                                  {"i[]", "i[]i[]"},
                                  {"i[]", "i[]i"},
                                  {"i[]", "ii[]"},
                                  {"k[]", "k[]k[]"},
                                  {"k[]", "k[]k"},
                                  {"k[]", "kk[]"},
                                  {"a[]", "a[]a[]"},
                                  {"a[]", "a[]k"}}) {
      all.push_back({name, out, in});
    }
  }
  std::erase_if(all,
                [&](const auto& signature) { return find_entry(context, signature) == nullptr; });
  return all;
}

OENTRY* find_entry(const Context& context, const OpcodeSignature& signature) {
  CSOUND* csound = context.csound;
  const auto& [name, out, in, reason] = signature;
  if (name == "array_get") return find_opcode(csound, "##array_get", ".", ".[]z");
  if (name == "framebuffer") return find_opcode(csound, "framebuffer", "*", "*");
  // `atone` is listed twice. The compiler takes the first entry, and the second is faulty.
  if (name == "atone") {
    return csound->find_opcode_new(csound, const_cast<char*>("atone"), const_cast<char*>("a"),
                                   const_cast<char*>("ak"));
  }
  const std::string full = opcode_traits(name).has(OpcodeTrait::is_operator) ? "##" + name : name;
  return find_opcode(csound, full.c_str(), out.c_str(), in.c_str());
}

}  // namespace orchard::csound
