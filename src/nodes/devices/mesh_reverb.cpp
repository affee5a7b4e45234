#include "dsp/reverbs/mesh.hpp"
#include "dsp/reverbs/mesh_presets.hpp"
#include "nodes/parts.hpp"

namespace orchard::nodes {
namespace {

using dsp::MeshKernel;
using dsp::MeshSettings;

class MeshReverb final : public Device {
 public:
  explicit MeshReverb(double rate) : memory_(dsp::Mesh::memory_size(rate)), mesh_(rate, memory_) {}

  std::vector<Port> ports() const override {
    std::vector<std::string> presets;
    presets.reserve(dsp::mesh_presets.size());
    for (const dsp::MeshPreset& each : dsp::mesh_presets) presets.emplace_back(each.name);
    std::vector<Port> ports{
        audio_in(2),
        audio_out(2),
        event_in("clear", PortType::trigger),
        menu("preset", 0, presets),
        control("size", 1, {MeshSettings::min_size, MeshSettings::max_size}, "",
                Curve::exponential),
        skewed(4, control("feedback", 0.9, {0, 1})),
        labelled("Early reflections", control("early", 0.3, {0, 1})),
        skewed(0.5, control("drift", 0, {0, 1})),
        control("drift-rate", 0.5, {MeshSettings::min_drift_rate, MeshSettings::max_drift_rate},
                "Hz", Curve::exponential),
        control("mix", 0.3, {0, 1})};
    for (int i = 0; i < MeshKernel::bands; ++i) {
      const std::string hz = std::to_string(static_cast<int>(MeshSettings::band_hz(i)));
      const Range range{-MeshSettings::max_eq_db, MeshSettings::max_eq_db};
      ports.push_back(labelled("EQ at " + hz + " Hz", control("eq" + hz, 0, range, "dB")));
    }
    for (int i = 0; i < MeshKernel::junctions; ++i) {
      const Range range{0, MeshSettings::max_resonance};
      ports.push_back(skewed(0.25, control("resonance" + std::to_string(i), 0, range, "Hz")));
    }
    return ports;
  }

  void update(std::span<const double> controls) noexcept override {
    MeshSettings settings{static_cast<int>(controls[preset]),
                          controls[size],
                          controls[feedback],
                          controls[early],
                          controls[drift],
                          controls[drift_rate],
                          controls[mix]};
    std::ranges::copy(controls.subspan<eq, MeshKernel::bands>(), settings.eq_db.begin());
    std::ranges::copy(controls.last<MeshKernel::junctions>(), settings.resonances.begin());
    mesh_.set(settings);
  }

  void handle(const Event& /*event*/) noexcept override { mesh_.clear(); }

  void process(Slice& slice) noexcept override {
    mesh_.process(slice.inputs, slice.outputs, slice.frames);
  }

  bool is_idle() const noexcept override { return mesh_.is_idle(); }

 private:
  enum Id { preset = 3, size, feedback, early, drift, drift_rate, mix, eq };

  std::vector<float> memory_;
  dsp::Mesh mesh_;
};

Result<std::unique_ptr<Device>> make_mesh_reverb(DeviceSetup& setup) {
  return std::make_unique<MeshReverb>(setup.sample_rate);
}

}  // namespace

DeviceType mesh_reverb_device() {
  return {{"mesh-reverb", "A reverb made of a waveguide mesh."}, make_mesh_reverb};
}

}  // namespace orchard::nodes
