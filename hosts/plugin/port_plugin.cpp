#include "plugin/port_plugin.hpp"

#include <cmath>

namespace orchard::plugin {

PortPlugin::PortPlugin(PluginBundle& bundle, double sample_rate)
    : core(bundle), sample_rate_(sample_rate) {
  const Description& description = core.description();
  ports_.resize(description.inputs + description.outputs + description.parameters.size() + 1);
  inputs_ = std::span(ports_).first(description.inputs);
  outputs_ = std::span(ports_).subspan(description.inputs, description.outputs);
  controls_ =
      std::span(ports_).subspan(inputs_.size() + outputs_.size(), description.parameters.size());
  for (const Parameter& parameter : description.parameters) {
    if (!parameter.is_meter()) last_.push_back(static_cast<float>(parameter.port.default_value));
  }
  core.activate(sample_rate);
}

template <typename Take>
void PortPlugin::read_controls(Take take) noexcept {
  for (int i = 0; i < std::ssize(last_); ++i) {
    if (controls_[i] == nullptr || *controls_[i] == last_[i] || !std::isfinite(*controls_[i]))
      continue;
    take(i, last_[i] = *controls_[i]);
  }
}

void PortPlugin::activate() noexcept {
  // Most hosts have connected the controls by now, and the orchestra's header may read them.
  read_controls([&](int parameter, double value) {
    core.store(parameter, value);
    is_fresh_ = false;
  });
  if (!is_fresh_) core.activate(sample_rate_);
  is_fresh_ = true;
}

void PortPlugin::run(std::size_t frames) noexcept {
  is_fresh_ = false;
  read_controls([&](int parameter, double value) { core.set(parameter, value, 0); });
  const auto connected = [](std::span<float*> ports) {
    return std::span(ports.begin(), std::ranges::find(ports, nullptr));
  };
  core.process(connected(inputs_), connected(outputs_), static_cast<int>(frames));
  for (std::size_t i = last_.size(); i < controls_.size(); ++i) {
    if (controls_[i] != nullptr)
      *controls_[i] = static_cast<float>(core.value(static_cast<int>(i)));
  }
  if (ports_.back() != nullptr) *ports_.back() = static_cast<float>(core.latency_frames());
}

}  // namespace orchard::plugin
