#pragma once

#include <string>

#include "core/queue.hpp"
#include "nodes/sequencing/event_node.hpp"

namespace orchard::nodes {

/// Plays a patch's cues. Its material is a `Show`.
class CueList final : public EventNode {
 public:
  enum Id { go, back, jump, target, current, name };

  /// One event that a cue sends.
  struct Step {
    int cue;
    Event event;  ///< its port is encoded as in a Destination, and its bytes are in `data`
    std::string data = {};
    bool is_state = false;  ///< whether it sets lasting state, and so is also in a Lane
  };
  struct Cue {
    std::string name;
    std::vector<Step> steps;
  };
  /// The states that the cues give to one port, or to one node that they start and stop. A jump
  /// uses it to restore the state at any cue.
  struct Lane {
    std::vector<Step> steps;                     ///< in order, from cue 0
    std::shared_ptr<std::atomic<double>> first;  ///< for a control, the patch's own value
    std::shared_ptr<const Node> player;  ///< for a node: shows whether it is already playing
    std::optional<PortId> play;
  };
  struct Show {
    std::vector<Cue> cues;
    std::vector<Lane> lanes;
    bool has_edits = false;
  };

  /// A trigger that is passed to the control thread, because the cues contain edits, which the
  /// audio thread cannot make.
  struct Request {
    Frame frame = 0;
    Id port = go;
    int cue = 0;  ///< for a jump
  };

  /// The value for a trigger on `go` or `jump` that goes straight to `cue`. The control thread
  /// sends it once it has made that cue's edits.
  static constexpr double straight_to(int cue) { return -1.0 - cue; }

  /// [control]
  explicit CueList(const Timing& its_timing);

  /// [control]
  [[nodiscard]] bool take_request(Request& request) { return requests_.pop(request); }

 private:
  void adopt(const void* material, Frame frame) noexcept override;
  void handle(const Event& event) noexcept override;
  void restore(Frame frame) noexcept;
  void send_step(const Step& step, Event event, Frame frame) noexcept;

  const Show* show_ = nullptr;
  int cue_ = 0;
  Queue<Request> requests_{256};
};

}  // namespace orchard::nodes
