// The synth definition and the score are written here, so that SuperCollider's language, which
// needs Qt, need not be installed.
#include "scsynth.hpp"

#include <fmt/core.h>

#include <array>
#include <bit>
#include <fstream>

#include "files/atomic_file.hpp"
#include "measure.hpp"
#include "platform/system.hpp"

namespace orchard::bench {
namespace {

template <int Bytes>
std::string big_endian(std::uint64_t number) {
  std::string bytes;
  for (int i = Bytes - 1; i >= 0; --i) bytes += static_cast<char>(number >> (8U * i));
  return bytes;
}

std::string float_bytes(double number) {
  return big_endian<4>(std::bit_cast<std::uint32_t>(static_cast<float>(number)));
}

std::string pascal_string(const std::string& text) { return big_endian<1>(text.size()) + text; }
std::string with_size(const std::string& bytes) { return big_endian<4>(bytes.size()) + bytes; }

std::string osc_padded(std::string bytes) {
  bytes.resize((bytes.size() + 3) / 4 * 4);
  return bytes;
}

std::string osc_string(const std::string& text) { return osc_padded(text + '\0'); }

std::string osc_message(const std::string& address, const std::string& types,
                        const std::string& arguments) {
  return with_size(osc_string(address) + osc_string("," + types) + arguments);
}

std::string osc_bundle(double seconds, const std::string& messages) {
  return with_size(osc_string("#bundle") +
                   big_endian<8>(static_cast<std::uint64_t>(seconds * 0x1p32)) + messages);
}

/// Builds a synth definition with one parameter, in version 2 of SuperCollider's file format.
class SynthDef {
 public:
  enum Rate { once, control, audio };
  using Signal = std::string;  ///< the bytes by which a unit generator names one of its inputs

  Signal constant(double value) {
    constants_ += float_bytes(value);
    return big_endian<4>(0xFFFFFFFF) + big_endian<4>(constants_.size() / 4 - 1);
  }

  Signal add(const std::string& kind, Rate rate, const std::vector<Signal>& inputs, int outputs = 1,
             int operation = 0) {
    units_ += pascal_string(kind) + big_endian<1>(rate) + big_endian<4>(inputs.size()) +
              big_endian<4>(outputs) + big_endian<2>(operation);
    for (const Signal& input : inputs) units_ += input;
    units_.append(outputs, static_cast<char>(rate));
    return big_endian<4>(count_++) + big_endian<4>(0);
  }

  Signal times(Rate rate, const Signal& a, const Signal& b) {
    return add("BinaryOpUGen", rate, {a, b}, 1, 2);
  }

  [[nodiscard]] std::string bytes(const std::string& name) const {
    return "SCgf" + big_endian<4>(2) + big_endian<2>(1) + pascal_string(name) +
           big_endian<4>(constants_.size() / 4) + constants_ + big_endian<4>(1) + float_bytes(440) +
           big_endian<4>(0) + big_endian<4>(count_) + units_ + big_endian<2>(0);
  }

 private:
  std::string constants_;
  std::string units_;
  unsigned count_ = 0;
};

/// As in Csound, the pitches and pan gains are constants, and one control-rate envelope follows
/// the mix.
std::string supersaw_synthdef(const std::vector<Saw>& saws) {
  using enum SynthDef::Rate;
  SynthDef note;
  const auto hertz = note.add("Control", once, {});
  // The first row has the gate, the scaling, the number of segments and the one that releases.
  // The second has the attack, decay and release segments.
  constexpr std::array adsr{1., 1.,    0., 1., 0.,  0.,  3., 2., -99.,  //
                            1., 0.005, 1., 0., 0.7, 0.1, 1., 0., 0.,   0.2, 1., 0.};
  std::vector<SynthDef::Signal> shape;
  shape.reserve(adsr.size());
  for (const double number : adsr) shape.push_back(note.constant(number));
  const auto envelope = note.add("EnvGen", control, shape);
  SynthDef::Signal left;
  SynthDef::Signal right;
  for (const Saw& saw : saws) {
    const auto wave =
        note.add("Saw", audio, {note.times(once, hertz, note.constant(saw.pitch_ratio))});
    for (const auto& [sum, gain] : {std::pair(&left, saw.left_gain), {&right, saw.right_gain}}) {
      // SuperCollider's Saw has half the height of the others.
      const auto scale = note.constant(2 * gain);
      *sum = sum->empty() ? note.times(audio, wave, scale)
                          : note.add("MulAdd", audio, {wave, scale, *sum});
    }
  }
  note.add(
      "Out", audio,
      {note.constant(0), note.times(audio, left, envelope), note.times(audio, right, envelope)}, 0);
  return note.bytes("supersaw");
}

}  // namespace

Scsynth::Scsynth(const std::vector<Saw>& saws, const std::vector<double>& hertz)
    : folder_(must(PrivateFolder::create())),
      definition_(osc_bundle(
          0, osc_message("/d_recv", "b", osc_padded(with_size(supersaw_synthdef(saws)))))) {
  for (unsigned i = 0; i < hertz.size(); ++i) {
    // Each note goes at the head of the root group, with its pitch as parameter 0. Saw has no
    // phase to set, so the notes start a period apart to keep octaves from adding up in phase.
    notes_ +=
        osc_bundle(i * period_frames / 48000.,
                   osc_message("/s_new", "siiiif",
                               osc_string("supersaw") + big_endian<4>(1000 + i) + big_endian<4>(0) +
                                   big_endian<4>(0) + big_endian<4>(0) + float_bytes(hertz[i])));
  }
}

double Scsynth::render(const std::string& bundles, double seconds,
                       const std::string& output) const {
  const auto score = folder_->path() / "score.osc";
  must(write_file(
      score, bundles + osc_bundle(seconds,
                                  osc_message("/c_set", "if", big_endian<4>(0) + float_bytes(0)))));
  // run_filter puts the two paths last, so a shell function moves them to where scsynth wants them.
  const std::string command = fmt::format(
      R"(render() {{ scsynth -i 0 -o 2 -z {} -D 0 -V -1 -N "$1" _ "$2" 48000 raw float >log; }}; render)",
      period_frames);
  return seconds_of([&] { must(run_filter(command, folder_->path(), score, output)); });
}

double Scsynth::cost(double seconds) const {
  return render(definition_ + notes_, seconds, "/dev/null") -
         render(definition_, seconds, "/dev/null");
}

Samples Scsynth::second_half(int seconds) const {
  const auto path = folder_->path() / "sound.raw";
  render(definition_ + notes_, seconds, path.string());
  std::vector<float> half(static_cast<std::size_t>(seconds) * sample_rate);
  const auto bytes = static_cast<std::streamsize>(half.size() * sizeof(float));
  std::ifstream file(path, std::ios::binary);
  file.seekg(bytes).read(reinterpret_cast<char*>(half.data()), bytes);
  expect(file.good(), "scsynth wrote too little sound");
  return {half.begin(), half.end()};
}

}  // namespace orchard::bench
