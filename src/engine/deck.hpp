#pragma once

#include <atomic>
#include <memory>
#include <vector>

#include "core/audio_buffer.hpp"
#include "csound/csd_node.hpp"

namespace orchard {

/// One loaded document, wired to the host's channels and to the engine's port ids.
class Deck : Pinned {
 public:
  /// `port_ids` has the engine's id for each of the node's ports. [control]
  Deck(std::unique_ptr<csound::CsdNode> node, std::vector<PortId> port_ids,
       const Settings& settings);

  [[nodiscard]] csound::CsdNode& node() const noexcept { return *node_; }

  /// The node's own id for one of the engine's, or -1. [any]
  [[nodiscard]] PortId local(PortId id) const noexcept {
    return id >= 0 && id < std::ssize(local_ids_) ? local_ids_[id] : -1;
  }

  /// Keeps an event, by the engine's id, for the next `run`. False if it does not fit. [audio]
  bool take(const Event& event, Frame frame) noexcept;

  /// Takes over the control values that `old` has been given. [audio]
  void inherit(const Deck& old, Frame frame) noexcept;

  /// Computes a block, and adds what was sent to `sent`. False if some of that was lost. [audio]
  bool run(Frame start, std::span<const float* const> inputs, int offset, int frames,
           EventBuffer& sent) noexcept;

  /// What the last `run` has for one of the host's channels. [audio]
  [[nodiscard]] const float* output(int channel) const noexcept;

  /// Set by the audio thread once it will not touch this deck again.
  std::atomic<bool> is_done = false;

 private:
  std::unique_ptr<csound::CsdNode> node_;
  std::span<const Port> ports_;
  std::vector<PortId> port_ids_;
  std::vector<PortId> local_ids_;
  std::vector<std::optional<double>> held_;
  std::vector<Event> events_;
  EventBuffer sent_;
  AudioBuffer silence_;
  AudioBuffer outputs_;
  std::vector<const float*> inputs_;
};

}  // namespace orchard
