#include "dsp/delays/chorus.hpp"

#include "core/errors.hpp"
#include "nodes/parts.hpp"

namespace orchard::nodes {
namespace {

using dsp::ChorusSettings;

class Chorus final : public Device {
 public:
  Chorus(double sample_rate, int channels, std::uint64_t seed)
      : memory_(channels, std::vector<float>(dsp::Chorus::memory_size(sample_rate))) {
    channels_.reserve(channels);
    for (int i = 0; i < channels; ++i)
      channels_.emplace_back(sample_rate, memory_[i], seed * 256 + i);
  }

  std::vector<Port> ports() const override {
    const ChorusSettings usual;
    const auto channels = static_cast<int>(channels_.size());
    return {audio_in(channels),
            audio_out(channels),
            control("voices", usual.voices, {1, ChorusSettings::max_voices}, "", Curve::integer),
            control("delay", usual.delay, {ChorusSettings::min_delay, ChorusSettings::max_delay},
                    "s", Curve::exponential),
            skewed(0.5, control("depth", usual.depth, {0, ChorusSettings::max_depth}, "s")),
            control("rate", usual.rate, {ChorusSettings::min_rate, ChorusSettings::max_rate}, "Hz",
                    Curve::exponential),
            control("mix", usual.mix, {0, 1})};
  }

  void update(std::span<const double> controls) noexcept override {
    for (dsp::Chorus& channel : channels_) {
      channel.set({static_cast<int>(controls[voices]), controls[delay], controls[depth],
                   controls[rate], controls[mix]});
    }
  }

  void process(Slice& slice) noexcept override {
    for (int i = 0; i < std::ssize(channels_); ++i) {
      channels_[i].process(input(slice, i), output(slice, i));
    }
  }

  bool is_idle() const noexcept override {
    return std::ranges::all_of(channels_, &dsp::Chorus::is_idle);
  }

 private:
  enum Id { in, out, voices, delay, depth, rate, mix };

  std::vector<std::vector<float>> memory_;
  std::vector<dsp::Chorus> channels_;
};

Result<std::unique_ptr<Device>> make_chorus(DeviceSetup& setup) {
  auto channels = channel_option(setup);
  ORCHARD_TRY(channels);
  auto seed = seed_option(setup);
  ORCHARD_TRY(seed);
  return std::make_unique<Chorus>(setup.sample_rate, *channels, *seed);
}

}  // namespace

DeviceType chorus_device() {
  return {{"chorus", "Thickens a sound with moving copies of it."}, make_chorus};
}

}  // namespace orchard::nodes
