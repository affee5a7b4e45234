#include "csound/trust.hpp"

#include "core/strings.hpp"

namespace orchard::csound {

bool reaches_system(std::string_view opcode) {
  const bool runs_commands =
      is_one_of(opcode, {"system", "system_i"}) ||
      // These start Tk through the shell.
      is_one_of(opcode, {"button", "checkbox", "control", "setctrl", "flashtxt"});
  const bool runs_code =
      starts_with_any(opcode, {"dssi", "faust", "lua_", "vst", "clang_", "cxx_", "pyinit", "pyrun",
                               "pyexec", "pyeval", "pycall", "pyassign", "pylrun", "pylexec",
                               "pyleval", "pylcall", "pylassign"});
  const bool connects =
      starts_with_any(opcode, {"OSC", "socksend", "sockrecv", "websocket", "serial", "arduino",
                               "link_", "ableton_link_", "Jacko"}) ||
      is_one_of(opcode, {"stsend", "strecv", "remoteport", "insremot", "insglobal", "midremot",
                         "midglobal", "strfromurl", "jacktransport", "wiiconnect", "p5gconnect"});
  return runs_commands || runs_code || connects;
}

Error refusal(const std::string& feature, const Place& place) {
  return {feature + refusal_cause, place.file, place.line, refusal_hint};
}

}  // namespace orchard::csound
