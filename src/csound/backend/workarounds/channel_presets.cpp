#include "csound/backend/workarounds/channel_presets.hpp"

#include <array>

#include "csound/backend/channels.hpp"

namespace orchard::csound {

namespace {

/// Wraps chn_k, chn_S and chnexport, whose arguments may be computed.
int declare(CSOUND* csound, void* opcode) {
  ORCHARD_MUST_NOT_BLOCK;
  const Context& context = Context::of(csound);
  const int result = context.call_wrapped(opcode);
  if (result != OK || context.start_values == nullptr) return result;

  const char* name =
      reinterpret_cast<STRINGDAT*>(argument(opcode, csound->GetOutputArgCnt(opcode)))->data;
  MYFLT* unused = nullptr;
  const int flags = csound->GetChannelPtr(csound, &unused, name, 0);
  const auto type = port_type(flags);
  if (flags < 0 || !type || (flags & CSOUND_INPUT_CHANNEL) == 0) return result;
  const auto input = [&](unsigned i) {
    return *argument(opcode, csound->GetOutputArgCnt(opcode) + i);
  };
  preset_channel(context, name, *type, *type == PortType::control && input(2) != 0 ? input(3) : 0);
  return result;
}

}  // namespace

Result<void> preset_channels(Context& context, const OrchestraFacts& facts) {
  const auto find = [&](const char* name, const char* out, const char* in) {
    return find_opcode(context.csound, name, out, in);
  };
  const std::array entries{find("chn_k", "", "SiooooooooN"), find("chn_k", "", "SSooooooooN"),
                           find("chn_S", "", "Si"),          find("chnexport", "i", "Sioooo"),
                           find("chnexport", "k", "Sioooo"), find("chnexport", "S", "Si")};
  if (!context.is_known_version() || std::ranges::count(entries, nullptr) > 0)
    return context.unsupported("give channels their start values");
  for (const Channel& channel : facts.channels) {
    // chnexport fails if its channel exists already.
    if (channel.is_exported || channel.declared_mode == 2) continue;
    preset_channel(context, channel.name.c_str(), channel.type, channel.default_value);
  }
  for (OENTRY* entry : entries) context.wrap(*entry, declare);
  return {};
}

}  // namespace orchard::csound
