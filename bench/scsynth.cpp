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

std::string real(double number) {
  return big_endian<4>(std::bit_cast<std::uint32_t>(static_cast<float>(number)));
}

std::string counted(const std::string& text) { return big_endian<1>(text.size()) + text; }
std::string sized(const std::string& bytes) { return big_endian<4>(bytes.size()) + bytes; }

std::string padded(std::string bytes) {
  bytes.resize((bytes.size() + 3) / 4 * 4);
  return bytes;
}

std::string word(const std::string& text) { return padded(text + '\0'); }

std::string message(const std::string& address, const std::string& types,
                    const std::string& arguments) {
  return sized(word(address) + word("," + types) + arguments);
}

std::string bundle(double seconds, const std::string& messages) {
  return sized(word("#bundle") + big_endian<8>(static_cast<std::uint64_t>(seconds * 0x1p32)) +
               messages);
}

/// Version 2 of the format, with one parameter. A signal is the bytes that name it as an input.
class Definition {
 public:
  enum Rate { once, control, audio };
  using Signal = std::string;

  Signal constant(double value) {
    constants_ += real(value);
    return big_endian<4>(0xFFFFFFFF) + big_endian<4>(constants_.size() / 4 - 1);
  }

  Signal add(const std::string& kind, Rate rate, const std::vector<Signal>& inputs, int outputs = 1,
             int operation = 0) {
    units_ += counted(kind) + big_endian<1>(rate) + big_endian<4>(inputs.size()) +
              big_endian<4>(outputs) + big_endian<2>(operation);
    for (const Signal& input : inputs) units_ += input;
    units_.append(outputs, static_cast<char>(rate));
    return big_endian<4>(count_++) + big_endian<4>(0);
  }

  Signal times(Rate rate, const Signal& a, const Signal& b) {
    return add("BinaryOpUGen", rate, {a, b}, 1, 2);
  }

  [[nodiscard]] std::string bytes(const std::string& name) const {
    return "SCgf" + big_endian<4>(2) + big_endian<2>(1) + counted(name) +
           big_endian<4>(constants_.size() / 4) + constants_ + big_endian<4>(1) + real(440) +
           big_endian<4>(0) + big_endian<4>(count_) + units_ + big_endian<2>(0);
  }

 private:
  std::string constants_;
  std::string units_;
  unsigned count_ = 0;
};

/// It is given the same cheap forms as Csound.
std::string supersaw(const std::vector<Saw>& saws) {
  using enum Definition::Rate;
  Definition note;
  const auto hertz = note.add("Control", once, {});
  // The gate and scaling, the count of segments and which one releases, and then the three.
  constexpr std::array adsr{1., 1.,    0., 1., 0.,  0.,  3., 2., -99.,  //
                            1., 0.005, 1., 0., 0.7, 0.1, 1., 0., 0.,   0.2, 1., 0.};
  std::vector<Definition::Signal> shape;
  shape.reserve(adsr.size());
  for (const double number : adsr) shape.push_back(note.constant(number));
  const auto envelope = note.add("EnvGen", control, shape);
  Definition::Signal left;
  Definition::Signal right;
  for (const Saw& saw : saws) {
    const auto wave =
        note.add("Saw", audio, {note.times(once, hertz, note.constant(saw.pitch_ratio))});
    for (const auto& [sum, gain] : {std::pair(&left, saw.left_gain), {&right, saw.right_gain}}) {
      // Its Saw has half the height of the others.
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

Scsynth::Scsynth(const std::vector<Saw>& saws, const std::vector<double>& hertz, int period_frames)
    : folder_(must(PrivateFolder::create())),
      period_frames_(period_frames),
      definition_(bundle(0, message("/d_recv", "b", padded(sized(supersaw(saws)))))) {
  for (unsigned i = 0; i < hertz.size(); ++i) {
    // At the head of the root group, with parameter 0 set. Its saws have no phase to set, so the
    // notes start a period apart, lest the octaves add up in phase.
    notes_ += bundle(i * period_frames / 48000.,
                     message("/s_new", "siiiif",
                             word("supersaw") + big_endian<4>(1000 + i) + big_endian<4>(0) +
                                 big_endian<4>(0) + big_endian<4>(0) + real(hertz[i])));
  }
}

double Scsynth::render(const std::string& opening, double seconds,
                       const std::string& output) const {
  const auto score = folder_->path() / "score.osc";
  must(write_file(score,
                  opening + bundle(seconds, message("/c_set", "if", big_endian<4>(0) + real(0)))));
  // The two paths belong in the middle of its arguments.
  const std::string command = fmt::format(
      R"(render() {{ scsynth -i 0 -o 2 -z {} -D 0 -V -1 -N "$1" _ "$2" 48000 raw float >log; }}; render)",
      period_frames_);
  return seconds_of([&] { must(run_filter(command, folder_->path(), score, output)); });
}

double Scsynth::cost(double seconds) const {
  return render(definition_ + notes_, seconds, "/dev/null") -
         render(definition_, seconds, "/dev/null");
}

double Scsynth::power(double seconds) const {
  const auto path = folder_->path() / "sound.raw";
  render(definition_ + notes_, seconds, path.string());
  std::ifstream file(path, std::ios::binary);
  const auto half = static_cast<int>(seconds * 48000 / 2);
  double sum = 0;
  std::array<float, 2> frame{};
  for (int i = 0; i < 2 * half && file.read(reinterpret_cast<char*>(&frame), sizeof frame); ++i) {
    if (i >= half) sum += frame[0] * frame[0];
  }
  return sum / half;
}

}  // namespace orchard::bench
