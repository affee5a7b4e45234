#pragma once

#include <map>
#include <string>
#include <vector>

#include "engine/built_node.hpp"
#include "graph/wire.hpp"

namespace orchard {

/// A patch with every node made, and its inner patches expanded into one flat graph. [control]
struct Assembly {
  /// One node: what it was built into, and the state that can change with no new build.
  struct Entry {
    std::shared_ptr<const BuiltNode> built;
    Values values;  ///< the node's own values, overridden by those that an outer patch sets

    /// For an inner patch, its edges and exposed ports. One with no vertex is on a placeholder.
    std::map<std::string, graph::Endpoint, std::less<>> outer_ports;
    bool starts = false;  ///< it starts with no trigger on `play`

    /// Its ports, by the names that the patch around it uses.
    [[nodiscard]] std::vector<std::pair<std::string, graph::Endpoint>> ports() const;
  };

  /// The port or channel at `address`, in the patch whose nodes' paths start with `prefix`.
  /// It has no vertex if the node is a placeholder.
  [[nodiscard]] Result<graph::Endpoint> find(const std::string& prefix,
                                             std::string_view address) const;

  /// A port under another name, with the value that the patch sets as its default.
  [[nodiscard]] Port describe(const graph::Endpoint& end, std::string name) const;

  /// How long the patch plays from now if left alone: infinity if for ever, nothing if that is not
  /// known.
  [[nodiscard]] std::optional<double> seconds_left() const;
  [[nodiscard]] bool is_playing() const;

  /// A node that plays something through to an end, as a document or a sound file does.
  struct Player {
    const graph::Vertex* vertex;
    bool is_play_wired = false;
    bool is_stop_wired = false;
  };

  std::map<std::string, Entry, std::less<>> nodes;  ///< by path, as in `outer.inner`
  std::vector<graph::Endpoint> ends;                ///< by port id
  std::vector<Player> players;
  bool has_trigger_loop = false;

  // These three are for cues that add, remove or rewire nodes.
  bool cues_edit = false;
  int cue = 0;           ///< how many cues' edits have been made
  FileCache file_cache;  ///< every document and patch that a cue may play, read ahead

  /// By port id, what the patch itself gives each control that a cue sets.
  std::map<PortId, std::shared_ptr<std::atomic<double>>> cued_values;
  /// The port that waits to learn a controller: the id that the map sends to, and its address.
  std::pair<PortId, std::string> learner;

  /// What is wrong but leaves the rest able to play: placeholders, and wires and values that fit
  /// no port.
  std::vector<Error> problems;
};

}  // namespace orchard
