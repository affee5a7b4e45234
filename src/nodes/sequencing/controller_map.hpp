#pragma once

#include <array>

#include "core/queue.hpp"
#include "nodes/sequencing/event_node.hpp"
#include "patch/map_spec.hpp"

namespace orchard::nodes {

/// Turns MIDI messages into control values and triggers, as a patch's map says. Its material is
/// `Bindings`.
class ControllerMap final : public EventNode {
 public:
  struct Binding {
    MapEntry entry;
    Destination destination;
    Scaling scaling;

    // A toggle reads its control's value from this node. That may lag behind the last press, so
    // until `trusted_until` the toggle uses `last_value` instead.
    std::shared_ptr<const Node> node;
    PortId port = 0;
    mutable double last_value = 0;
    mutable Frame trusted_until = 0;
  };
  using Bindings = std::vector<Binding>;

  /// The result of MIDI learn: the source that was heard, and the port that it now controls.
  struct LearntSource {
    Source source;
    PortId port = 0;  ///< encoded as in a Destination
  };

  /// [control]
  explicit ControllerMap(const Timing& its_timing);

  /// Takes the next result of MIDI learn, for the editor to save in the patch. Returns false if
  /// there is none. [control]
  [[nodiscard]] bool take_learnt_source(LearntSource& lesson) {
    return learnt_sources_.pop(lesson);
  }

 private:
  enum Id { midi, learning, learnt };

  void adopt(const void* material, Frame frame) noexcept override;
  void handle(const Event& event) noexcept override;
  void hear(std::span<const std::uint8_t> message, Frame frame) noexcept;
  void move(const Binding& binding, double position, bool is_press, Frame frame) noexcept;

  const Bindings* bindings_ = nullptr;
  const Binding* waiting_ = nullptr;
  std::optional<Source> learnt_source_;
  Queue<LearntSource> learnt_sources_{16};
  /// By channel: each controller's last position, then the wheel's and the pressure's.
  std::array<std::array<float, 130>, 16> positions_{};
};

}  // namespace orchard::nodes
