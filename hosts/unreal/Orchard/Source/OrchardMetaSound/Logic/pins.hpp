#pragma once

#include <string>
#include <vector>

namespace orchard::unreal {

enum class PinType { trigger, audio, number, text };

/// Triggers on one frame act in this order.
enum class Role {
  stop,
  play,
  note_off,
  note_on,
  send_score,
  named,
  numbered,
  file,
  score,
  note,
  velocity,
  channel,
  finished,
  audio,
};

struct Pin {
  std::string name;
  std::string about;
  PinType type = PinType::trigger;
  Role role = Role::named;
  bool is_input = true;
  double default_number = 0;
  std::string default_text = {};
  std::string port = {};  ///< for a named pin, the port that it stands for
};

/// A kind of node. Saved graphs find it by `name` and `variant`.
struct NodeSpec {
  std::string name;
  std::string variant;
  std::string title;
  std::vector<Pin> pins;
  bool fast = false;  ///< as ORCHARD_FAST
};

/// A document's channel, or a patch's exposed port.
struct NamedPort {
  std::string name;
  PinType type = PinType::number;
  bool is_input = true;
  double default_number = 0;
};

/// The general node with numbered pins, such as `Csound (2)`.
NodeSpec numbered_node(int channels);

/// The node that `orchard export` writes for `file`.
NodeSpec named_node(const std::string& title, const std::string& file, int input_channels,
                    int output_channels, const std::vector<NamedPort>& ports, bool fast = false);

/// Returns `text` with its ASCII letters in lower case.
std::string folded(std::string text);

}  // namespace orchard::unreal
