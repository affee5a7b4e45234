#include <utility>

#include "csound/opcodes/native_call.hpp"
#include "dsp/fm/fm_converter.hpp"
#include "dsp/fm/fm_note.hpp"
#include "dsp/fm/fm_sysex.hpp"
#include "files/text.hpp"

namespace orchard::csound {
namespace {

using dsp::FmVoice;

class FmProcessor {
  enum Argument : unsigned { out, amplitude, key, velocity, voice, brightness, wheel, converts };

 public:
  static constexpr int audio_outputs = 1;
  static constexpr int arguments = converts + 1;

  static std::size_t memory_size(double /*rate*/) noexcept { return 0; }

  static const char* fault(const Call& call) noexcept {
    static_assert(FmVoice::size == 84);
    if (call.array(voice).size() == FmVoice::size) return nullptr;
    return "a voice is an array of 84 parameters, as fm4voice makes";
  }

  FmProcessor(const Call& call, std::span<float> /*memory*/) noexcept : converter_(call.rate()) {}

  void perform(const Call& call) noexcept {
    const double now_key = call.number(key, 0, 127);
    if (!std::exchange(has_begun_, true)) {
      // The note begins here, because control variables may have no values at init time.
      first_key_ = now_key;
      const auto frames = call.elapsed_frames();
      note_ = {voice_of(call), now_key, call.number(velocity, 0, 127), call.rate(),
               static_cast<double>(frames) / call.rate()};
    }
    note_.voice() = voice_of(call);
    if (call.is_releasing()) {
      note_.release();
    } else {
      const double periods = note_.release_seconds() * call.rate() / call.period_frames();
      call.extend_release(static_cast<int>(periods) + 1);
    }

    const dsp::FmGesture gesture{
        now_key - first_key_, 0, call.number(wheel, 0, 1),
        call.number(brightness, dsp::FmGesture::min_brightness, dsp::FmGesture::max_brightness)};
    const double scale = *call.at(amplitude);
    const double share = call.number(converts, 0, 1);
    for (int from = call.begin(); from < call.end(); from += chunk_frames) {
      const int frames = std::min(call.end() - from, chunk_frames);
      Chunk raw{};
      note_.add(gesture, std::span(raw).first(frames));
      for (int i = 0; i < frames; ++i) {
        call.at(out)[from + i] = scale * (raw[i] + share * (converter_.next(raw[i]) - raw[i]));
      }
    }
  }

 private:
  static FmVoice voice_of(const Call& call) noexcept {
    FmVoice made;
    const auto shown = call.array(voice);
    for (int i = 0; i < FmVoice::size; ++i) made.set_shown(i, shown[i]);
    return made;
  }

  dsp::FmNote note_;
  dsp::FmConverter converter_;
  double first_key_ = 0;
  bool has_begun_ = false;
};

int give_voice(const Call& call, const FmVoice& voice) noexcept {
  std::array<double, FmVoice::size> values{};
  for (int i = 0; i < FmVoice::size; ++i) values[i] = voice.shown(i);
  return call.write_array(0, values) ? 0 : call.init_error("a voice has one dimension");
}

int plain_voice(const Call& call) noexcept { return give_voice(call, FmVoice::plain()); }

using Fault = std::array<char, 256>;

/// This is a function of its own because Csound may leave an error by longjmp, past any destructor.
Fault read_voice(const char* path, double number, FmVoice& voice) noexcept {
  // Like Csound's own opcodes that load a file, this one blocks the thread that starts its note.
  ORCHARD_MAY_BLOCK;
  const auto bytes = read_bytes(path);
  dsp::FmFile file = bytes ? dsp::read_fm_file(*bytes) : dsp::FmFile{{}, bytes.error().cause};
  if (number >= 1 && number <= static_cast<double>(file.voices.size())) {
    voice = file.voices[static_cast<std::size_t>(number) - 1];
  } else if (file.fault.empty()) {
    file.fault = "its voices go from 1 to " + std::to_string(file.voices.size());
  }
  Fault fault{};
  file.fault.copy(fault.data(), fault.size() - 1);
  return fault;
}

int saved_voice(const Call& call) noexcept {
  const char* name = call.text(1);
  char* path = call.find_input_file(name);
  if (path == nullptr) return call.init_error("cannot find the SysEx file ", name);
  FmVoice voice;
  const Fault fault = read_voice(path, *call.at(2), voice);
  call.free_path(path);
  if (fault[0] != '\0') return call.init_error(name, ": ", fault.data());
  return give_voice(call, voice);
}

constexpr std::array native_fm_entries{
    native<FmProcessor>("fm4op", "a", "kki.[]OOP"),
    OpcodeDefinition{"fm4voice", "i[]", "Sp", 3, 0, opcode_function<saved_voice>, nullptr},
    OpcodeDefinition{"fm4voice", "i[]", "", 1, 0, opcode_function<plain_voice>, nullptr}};

}  // namespace

std::span<const OpcodeDefinition> native_fm() noexcept { return native_fm_entries; }

}  // namespace orchard::csound
