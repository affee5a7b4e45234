#pragma once

#include <memory>
#include <vector>

#include "plugin/runtime/plugin.hpp"

namespace orchard::plugin {

/// A plugin for LADSPA and LV2, where the host points each port at memory of its own. The ports are
/// the audio inputs, the audio outputs, the parameters and the latency.
class PortPlugin {
 public:
  /// Neither format lets activation fail, so the constructor already starts the engine. Check
  /// `core.is_active()` afterwards. [control]
  PortPlugin(PluginBundle& bundle, double sample_rate);

  [[nodiscard]] std::size_t port_count() const noexcept { return ports_.size(); }

  /// [any]
  void connect(std::size_t port, void* memory) noexcept {
    if (port < ports_.size()) ports_[port] = static_cast<float*>(memory);
  }

  /// [control]
  void activate() noexcept;

  /// [audio]
  void run(std::size_t frames) noexcept;

  Plugin core;

 private:
  /// Calls `take` with each parameter that the host has changed.
  template <typename Take>
  void read_controls(Take take) noexcept;

  double sample_rate_;
  std::vector<float*> ports_;
  std::span<float*> inputs_;
  std::span<float*> outputs_;
  std::span<float*> controls_;
  std::vector<float> last_;  // the last value of each parameter that is not a meter
  bool is_fresh_ = true;
};

}  // namespace orchard::plugin
