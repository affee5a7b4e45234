#pragma once

#include <map>
#include <memory>
#include <optional>

#include "core/node.hpp"
#include "csound/backend/opcode_host.hpp"
#include "csound/opcode_node/opcode_note.hpp"

namespace orchard::csound {

/// The most that a wire carries in one spectral frame or one array.
inline constexpr std::size_t max_payload_bytes = (1U << 20U) + 64;

/// All that a patch says of one opcode. The maps go by port name.
struct OpcodeSetup {
  using Array = std::variant<std::vector<double>, std::vector<std::string>>;

  std::string path;  ///< the node's name, for its messages
  std::shared_ptr<OpcodeHost> host;
  Overload overload;
  Values values = {};
  std::map<std::string, std::shared_ptr<FunctionTable>> tables = {};
  std::map<std::string, Array> arrays = {};
  std::map<std::string, Range> ranges = {};
  double start_seconds = 0;
  std::optional<double> seconds = {};
  std::shared_ptr<Note> note = std::make_shared<Note>();
  int seed = 1;
  bool starts = true;
  bool is_offline = false;
};

/// Starts the opcode now if it can, so that the audio thread need not. It fails if that does,
/// unless a wire might yet bring what is lacking. [control]
Result<std::unique_ptr<Node>> make_opcode_node(const OpcodeSetup& setup);

}  // namespace orchard::csound
