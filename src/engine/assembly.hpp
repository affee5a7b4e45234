#pragma once

#include <map>
#include <string>
#include <vector>

#include "engine/built_node.hpp"
#include "graph/wire.hpp"

namespace orchard {

/// A patch with every node made, and inner patches opened out into one graph. [control]
struct Assembly {
  struct Member {
    std::shared_ptr<const Part> part;
    Values values;  ///< its own, under those that an outer patch sets
    /// For an inner patch, its edges and exposed ports. One with no vertex is on a placeholder.
    std::map<std::string, graph::Endpoint, std::less<>> shown;
    bool starts = false;  ///< by itself

    /// With the names that the outside knows them by.
    [[nodiscard]] std::vector<std::pair<std::string, graph::Endpoint>> ports() const;
  };

  /// The port or channel at `address`, in the patch whose members' paths start with `prefix`.
  /// It has no vertex if the node is a placeholder.
  [[nodiscard]] Result<graph::Endpoint> find(const std::string& prefix,
                                             std::string_view address) const;

  /// A port under another name, with the value that the patch sets as its default.
  [[nodiscard]] Port describe(const graph::Endpoint& end, std::string name) const;

  /// How long it plays from now if left alone: infinity if for ever, nothing if that is not known.
  [[nodiscard]] std::optional<double> seconds_left() const;
  [[nodiscard]] bool is_playing() const;

  /// A node that plays something through.
  struct Player {
    const graph::Vertex* vertex;
    bool is_play_wired = false;
    bool is_stop_wired = false;
  };

  std::map<std::string, Member, std::less<>> members;  ///< by path
  std::vector<graph::Endpoint> ends;                   ///< by port id
  std::vector<Player> players;
  bool has_trigger_loop = false;

  bool cues_edit = false;
  int cue = 0;           ///< if they do, the last whose edits it has
  FileCache file_cache;  ///< if they do, all that they may play
  /// By port id, what the patch itself gives each control that a cue sets.
  std::map<PortId, std::shared_ptr<std::atomic<double>>> cued_values;
  /// The port that waits for a source: as the map sends to it, and as the patch names it.
  std::pair<PortId, std::string> learner;

  /// What is wrong but leaves the rest able to play: placeholders, and wires and values that fit
  /// no port.
  std::vector<Error> problems;
};

}  // namespace orchard
