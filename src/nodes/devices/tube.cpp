#include "dsp/physical/tube.hpp"

#include "core/errors.hpp"
#include "nodes/parts.hpp"

namespace orchard::nodes {
namespace {

using dsp::AirColumn;
using dsp::Bore;
using dsp::TubeSettings;
using Rows = std::vector<std::vector<double>>;

constexpr Range lengths{AirColumn::min_length, AirColumn::max_length};
constexpr Range radii{Bore::min_radius, Bore::max_radius};

/// Checks one row of "bore", which is a length, two radii and a curve.
Result<void> check(const std::vector<double>& row) {
  const auto is_radius = [](double r) { return r >= radii.min && r <= radii.max; };
  if (row.size() != 4) return fail("needs a length, two radii and a curve");
  if (!(row[0] >= 0 && row[0] <= lengths.max)) return fail("needs a length from 0 to 4 metres");
  if (!is_radius(row[1]) || !is_radius(row[2]))
    return fail("needs radii from 0.0005 to 0.5 metres");
  if (row[3] != 1 && row[3] != 2 && row[3] != 3) {
    return fail("needs a curve of 1 (straight), 2 (parabolic) or 3 (exponential)");
  }
  return {};
}

class Tube final : public Device {
 public:
  Tube(const DeviceSetup& setup, Rows bore)
      : bore_(std::move(bore)), glide_(setup), tube_(setup.sample_rate) {}

  std::vector<Port> ports() const override {
    double whole = 0;
    for (const auto& row : bore_) whole += row[0];
    const Range multiples{TubeSettings::min_multiple, TubeSettings::max_multiple};
    std::vector<Port> ports{
        audio_in(1),
        audio_out(1),
        audio_out(1, "mouth"),
        control("length", std::clamp(whole, lengths.min, lengths.max), lengths, "m",
                Curve::exponential),
        labelled("End reflection", control("reflection", 1, multiples, "", Curve::exponential)),
        control("density", 1, multiples, "", Curve::exponential),
        labelled("Pick-up", control("pickup", 1, {0, 1})),
        control("losses", 1, {0, 1}),
        labelled("Reed opening", control("reed", 0, {0, TubeSettings::max_reed})),
        control("breath", 0, {0, TubeSettings::max_breath}),
        gain_control()};
    for (std::size_t i = 0; i < bore_.size(); ++i) {
      const std::string name = "segment" + std::to_string(i);
      ports.insert(
          ports.end(),
          {skewed(0.3, control(name + "-length", bore_[i][0], {0, lengths.max}, "m")),
           control(name + "-inlet", bore_[i][1], radii, "m", Curve::exponential),
           control(name + "-outlet", bore_[i][2], radii, "m", Curve::exponential),
           menu(name + "-curve", bore_[i][3], {"straight", "parabolic", "exponential"}, 1)});
    }
    return ports;
  }

  void update(std::span<const double> controls) noexcept override {
    Bore bore;
    for (auto row = controls.subspan(segments); !row.empty(); row = row.subspan(4)) {
      bore.segments[bore.count++] =
          dsp::Segment::of(row[0], row[1], row[2], static_cast<int>(row[3]));
    }
    const int frames = glide_.next();
    tube_.set({{bore, controls[length], controls[reflection], controls[density], controls[losses]},
               controls[pickup],
               controls[reed]},
              frames);
    breath_.aim(controls[breath], frames);
    gain_.aim(controls[gain], frames);
  }

  void process(Slice& slice) noexcept override {
    for (int i = 0; i < slice.frames; ++i) {
      const auto heard = tube_.next(slice.inputs[0][i], breath_.next());
      slice.outputs[0][i] = static_cast<float>(gain_.next() * heard.pickup);
      slice.outputs[1][i] = static_cast<float>(heard.mouth);
    }
  }

  bool is_idle() const noexcept override {
    return tube_.is_idle() && breath_.is_zero() && !gain_.is_moving();
  }

 private:
  enum Id { length = 3, reflection, density, pickup, losses, reed, breath, gain, segments };

  Rows bore_;
  GlideTime glide_;
  dsp::Tube tube_;
  dsp::Glide breath_;
  dsp::Glide gain_;
};

Result<std::unique_ptr<Device>> make_tube(DeviceSetup& setup) {
  auto bore = setup.rows("bore");
  ORCHARD_TRY(bore);
  if (bore->empty()) {
    // A clarinet's mouthpiece, barrel, body and bell.
    *bore = {{0.0316, 0.0055, 0.0055, 1},
             {0.051, 0.00635, 0.0075, 1},
             {0.3, 0.0075, 0.0075, 1},
             {0.02, 0.0075, 0.0275, 2}};
  }
  if (bore->size() > Bore::max_segments) return fail("\"bore\" has at most 25 segments");
  for (std::size_t i = 0; i < bore->size(); ++i) {
    if (const auto checked = check((*bore)[i]); !checked) {
      return fail("segment " + std::to_string(i) + " of \"bore\" " + checked.error().cause);
    }
  }
  return std::make_unique<Tube>(setup, std::move(*bore));
}

}  // namespace

DeviceType tube_device() { return {{"tube", "The resonance of a tube of any shape."}, make_tube}; }

}  // namespace orchard::nodes
