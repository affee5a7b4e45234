#pragma once

#include <memory>
#include <span>
#include <string_view>
#include <type_traits>
#include <vector>

#include "core/pinned.hpp"
#include "core/real_time.hpp"
#include "csound/backend/call.hpp"
#include "language/document.hpp"

namespace orchard::csound {

/// Turns a function of a `Call` into one that Csound can call. It returns a status or nothing.
template <auto Function, typename CallType = Call>
int opcode_function(CSOUND_* csound, void* opcode) {
  ORCHARD_MUST_NOT_BLOCK;
  const CallType call(csound, opcode);
  if constexpr (std::is_void_v<decltype(Function(call))>) {
    Function(call);
    return 0;
  } else {
    return Function(call);
  }
}

/// One signature of an opcode that Csound lacks.
struct OpcodeDefinition {
  static constexpr int any_count = -1;

  const char* name;
  const char* outputs;
  const char* inputs;
  int argument_count;  ///< the most that it takes, outputs included, or `any_count`
  std::size_t state_bytes;
  OpcodeFunction init;     ///< null if it has nothing to do at init time
  OpcodeFunction perform;  ///< null if it only runs at init time
};

/// Our version of one signature of one of Csound's opcodes. `init` takes a `ReplacementCall`.
struct OpcodeReplacement {
  const char* name;
  const char* outputs;
  const char* inputs;
  std::size_t state_bytes;
  OpcodeFunction init;
  VocoderHalf vocoder_half;
};

/// What Cabbage's opcodes share within one instance.
class PanelState : Pinned {
 public:
  virtual ~PanelState() = default;

  Panel created;  ///< the widgets that the orchestra's header made [control]
};

/// The opcodes that the backend adds to an instance. They must outlast it.
struct OwnOpcodes {
  std::vector<OpcodeDefinition> native;
  std::vector<OpcodeReplacement> fast;
  std::vector<OpcodeDefinition> cabbage;

  /// Gives null for a document that needs none of Cabbage's opcodes, which then does not get them.
  std::unique_ptr<PanelState> (*make_panel_state)(const Document& document) = nullptr;

  /// Whether this is an opcode of Cabbage's that is not among these. [control]
  [[nodiscard]] bool lacks_cabbage_opcode(std::string_view name) const;
};

/// Adds opcodes to an instance. It changes nothing else there, so a plugin that may be unloaded can
/// use it. False if Csound refuses one. [control]
bool append_opcodes(CSOUND_* csound, std::span<const OpcodeDefinition> definitions);

/// What a plugin tells stock Csound: the API version and the sample size that it was built for.
/// [any]
int plugin_module_info();

}  // namespace orchard::csound
