#include "csound/opcodes/native_call.hpp"
#include "dsp/physical/tube.hpp"

namespace orchard::csound {
namespace {

using dsp::AirColumn;
using dsp::Bore;
using dsp::TubeSettings;

/// `resontube`, or with a reed, `reedtube`, which has one more argument before the length.
template <bool HasReed>
class TubeProcessor {
  // NOLINTNEXTLINE(cert-int09-c,readability-enum-initial-value)
  enum Argument : unsigned {
    mouth,
    sound,
    drive,
    reed,
    length = HasReed ? 4 : 3,
    lengths,
    inlets,
    outlets,
    curves,
    reflection,
    density,
    pickup,
    losses
  };

 public:
  static constexpr int audio_outputs = 2;
  static constexpr int arguments = losses + 1;

  static std::size_t memory_size(double /*rate*/) noexcept { return 0; }

  static const char* fault(const Call& call) noexcept {
    const std::size_t count = call.array(lengths).size();
    if (count < 1 || count > Bore::max_segments)
      return "a bore has from 1 to 25 segments, in arrays of i- or k-values";
    for (const Argument other : {inlets, outlets, curves}) {
      if (call.array(other).size() != count) return "a bore's four arrays must be of one size";
    }
    return nullptr;
  }

  TubeProcessor(const Call& call, std::span<float> /*memory*/) noexcept : tube_(call.rate()) {}

  void perform(const Call& call) noexcept {
    const auto multiple = [&](Argument which) {
      return call.number(which, TubeSettings::min_multiple, TubeSettings::max_multiple);
    };
    tube_.set({{bore_of(call), call.number(length, AirColumn::min_length, AirColumn::max_length),
                multiple(reflection), multiple(density), call.number(losses, 0, 1)},
               call.number(pickup, 0, 1),
               HasReed ? call.number(reed, 0, TubeSettings::max_reed) : 0},
              call.period_frames());
    // Velocities in m/s give pressures in Pa.
    constexpr double scale = HasReed ? 1 : dsp::air_density * dsp::speed_of_tube_sound;
    for (int i = call.begin(), end = call.end(); i < end; ++i) {
      const double in = call.at(drive)[i];
      const auto heard =
          HasReed ? tube_.next(0, Call::limit(in, 0, TubeSettings::max_breath)) : tube_.next(in, 0);
      call.at(mouth)[i] = scale * heard.mouth;
      call.at(sound)[i] = scale * heard.pickup;
    }
  }

 private:
  static Bore bore_of(const Call& call) noexcept {
    Bore bore;
    bore.count = static_cast<int>(call.array(lengths).size());
    for (int i = 0; i < bore.count; ++i) {
      const auto term = [&](Argument which, double min, double max) {
        return Call::limit(call.array(which)[i], min, max);
      };
      bore.segments[i] = dsp::Segment::of(term(lengths, 0, AirColumn::max_length),
                                          term(inlets, Bore::min_radius, Bore::max_radius),
                                          term(outlets, Bore::min_radius, Bore::max_radius),
                                          static_cast<int>(std::lround(term(curves, 1, 3))));
    }
    return bore;
  }

  dsp::Tube tube_;
};

constexpr std::array native_tube_entries{
    native<TubeProcessor<false>>("resontube", "aa", "ak.[].[].[].[]PPPP"),
    native<TubeProcessor<true>>("reedtube", "aa", "akk.[].[].[].[]PPPP")};

}  // namespace

std::span<const OpcodeDefinition> native_tubes() noexcept { return native_tube_entries; }

}  // namespace orchard::csound
