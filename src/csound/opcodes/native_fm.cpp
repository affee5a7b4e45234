#include <utility>

#include "csound/opcodes/native_call.hpp"
#include "dsp/fm/fm_converter.hpp"
#include "dsp/fm/fm_note.hpp"
#include "dsp/fm/fm_sysex.hpp"
#include "files/text.hpp"

namespace orchard::csound {
namespace {

using dsp::FmVoice;

class FmUnit {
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

  FmUnit(const Call& call, std::span<float> /*memory*/) noexcept : converter_(call.rate()) {}

  void perform(const Call& call) noexcept {
    const double now_key = call.number(key, 0, 127);
    if (!std::exchange(has_begun_, true)) {
      // Not at init time, when control variables may have no values yet.
      first_key_ = now_key;
      const auto frames = call.csound()->GetCurrentTimeSamples(call.csound());
      note_ = {voice_of(call), now_key, call.number(velocity, 0, 127), call.rate(),
               static_cast<double>(frames) / call.rate()};
    }
    note_.voice() = voice_of(call);
    if (call.note().relesing != 0) {
      note_.release();
    } else {
      const double periods = note_.release_seconds() * call.rate() / call.period_frames();
      call.note().xtratim = std::max(call.note().xtratim, static_cast<int>(periods) + 1);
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

int give_voice(const Call& call, const FmVoice& voice) {
  CSOUND* csound = call.csound();
  auto& array = *reinterpret_cast<ARRAYDAT*>(call.at(0));
  if (array.dimensions > 1) return csound->InitError(csound, "a voice has one dimension");
  if (array.sizes == nullptr) array.sizes = static_cast<int*>(csound->Malloc(csound, sizeof(int)));
  constexpr std::size_t bytes = FmVoice::size * sizeof(MYFLT);
  if (array.data == nullptr || array.allocated < bytes) {
    array.data = static_cast<MYFLT*>(csound->ReAlloc(csound, array.data, bytes));
    array.allocated = bytes;
  }
  array.dimensions = 1;
  array.sizes[0] = FmVoice::size;
  array.arrayMemberSize = sizeof(MYFLT);
  for (int i = 0; i < FmVoice::size; ++i) array.data[i] = voice.shown(i);
  return OK;
}

int plain_voice(CSOUND* csound, void* opcode) {
  return give_voice({csound, opcode}, FmVoice::plain());
}

using Fault = std::array<char, 256>;

/// Apart from its caller, because Csound may leave an error by longjmp, past any destructor.
Fault read_voice(const char* path, double number, FmVoice& voice) noexcept {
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

int saved_voice(CSOUND* csound, void* opcode) {
  const Call call(csound, opcode);
  const char* name = reinterpret_cast<const STRINGDAT*>(call.at(1))->data;
  if (name == nullptr) name = "";
  char* path = csound->FindInputFile(csound, name, "SSDIR;SADIR");
  if (path == nullptr) return csound->InitError(csound, "cannot find the SysEx file %s", name);
  FmVoice voice;
  const Fault fault = read_voice(path, *call.at(2), voice);
  csound->Free(csound, path);
  if (fault[0] != '\0') return csound->InitError(csound, "%s: %s", name, fault.data());
  return give_voice(call, voice);
}

constexpr int loader_bytes = sizeof(OPDS) + 3 * sizeof(MYFLT*);
constexpr std::array native_fm_entries{
    native<FmUnit>("fm4op", "a", "kki.[]OOP"),
    NativeEntry{"fm4voice", "i[]", "Sp", loader_bytes, saved_voice, {}},
    NativeEntry{"fm4voice", "i[]", "", loader_bytes, plain_voice, {}}};

}  // namespace

std::span<const NativeEntry> native_fm() noexcept { return native_fm_entries; }

}  // namespace orchard::csound
