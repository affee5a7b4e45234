#include "language/trust.hpp"

#include "core/strings.hpp"
#include "files/text.hpp"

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

bool is_plain_csd(const char* path) {
  std::error_code ignored;
  if (!std::filesystem::is_regular_file(path, ignored)) return false;
  const auto text = read_bytes(path);
  // Csound skips what follows a zero for a while, and so can join the halves of a tag.
  if (!text || contains(*text, {"\0", 1})) return false;
  for (auto at = text->find("<Cs"); at != std::string::npos; at = text->find("<Cs", at + 1)) {
    const std::string_view tag = std::string_view(*text).substr(at);
    if (starts_with_any(tag, {"<CsFile", "<CsSampleB", "<CsMidifileB"})) return false;
    if (tag.starts_with("<CsScore") && !tag.starts_with("<CsScore>")) return false;
  }
  return true;
}

Error refusal(const std::string& feature, const Place& place) {
  return {feature + refusal_cause, place.file, place.line, refusal_hint};
}

}  // namespace orchard::csound
