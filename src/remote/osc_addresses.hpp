#pragma once

#include <map>
#include <string>
#include <vector>

#include "orchard/engine.hpp"
#include "patch/map_spec.hpp"

namespace orchard {

/// What the OSC addresses of a patch stand for, as of the last `refresh`. [control]
class OscAddresses {
 public:
  struct Target {
    PortId id;
    Port port;
  };

  /// An OSC entry of the patch's map.
  struct Binding {
    nodes::MapEntry entry;
    Target target;
    nodes::Scaling scaling;

    /// Scales a number from the controller to a position from 0 to 1.
    [[nodiscard]] double position(double number) const;

    /// What the controller should show for the port's value.
    [[nodiscard]] double number_for(double value) const;
  };

  void refresh(const Engine& engine);

  /// The patch's ports, under the addresses `/node/port` and `/exposed-name`.
  std::map<std::string, Target> ports;
  std::vector<Binding> bindings;
  bool is_learning = false;
};

}  // namespace orchard
