// SysEx voices and standard MIDI files.
#include "core/midi.hpp"

#include <algorithm>
#include <cmath>
#include <numeric>

#include "dsp/fm/fm_sysex.hpp"
#include "files/midi_file.hpp"
#include "fuzz/targets.hpp"

namespace orchard::fuzz {
namespace {

using namespace std::string_literals;

std::string bulk_dump(char format, const std::string& data) {
  const int sum = std::accumulate(data.begin(), data.end(), 0);
  return "\xF0\x43\0"s + format + "\0\0"s + data + static_cast<char>((128 - sum % 128) % 128) +
         '\xF7';
}

void check_voices(std::span<const dsp::FmVoice> voices) {
  for (const dsp::FmVoice& voice : voices) {
    for (int i = 0; i < dsp::FmVoice::size; ++i)
      require(voice.values[i] <= dsp::FmVoice::parameter(i).max, "a parameter is in range");
    require(std::ranges::all_of(voice.name, [](char c) { return c >= ' ' && c < 0x7F; }),
            "a name is printable");
  }
}

bool run_sysex(std::string_view bytes) {
  dsp::FmSysex live;
  const auto outcome =
      live.read({reinterpret_cast<const std::uint8_t*>(bytes.data()), bytes.size()});
  require(live.voices().empty() == (outcome != dsp::FmSysex::Outcome::voices),
          "a message gives voices only if it says so");
  check_voices(live.voices());

  // Few random changes pass a checksum, so the bytes are also tried as the data of good messages.
  std::string data(bytes);
  for (char& byte : data) byte = static_cast<char>(static_cast<unsigned char>(byte) % 128);
  data.resize(4096);
  const dsp::FmFile made = dsp::read_fm_file(bulk_dump(0x7E, "LM  8976AE" + data.substr(93, 23)) +
                                             bulk_dump(3, data.substr(0, 93)) + bulk_dump(4, data));
  require(made.voices.size() == 33, "any data makes voices");
  check_voices(made.voices);

  const dsp::FmFile file = dsp::read_fm_file(bytes);
  require(file.voices.empty() != file.fault.empty(), "a file gives voices or a fault, not both");
  check_voices(file.voices);
  return file.fault.empty();
}

bool run_midi(std::string_view bytes) {
  const auto file = parse_midi_file(bytes);
  if (!file) return false;
  require(std::isfinite(file->seconds) && std::isfinite(file->beats), "it has a length");
  double last = 0;
  for (const TimedMidi& message : file->messages) {
    require(message.seconds >= last && message.seconds <= file->seconds, "time runs forwards");
    require(is_whole_midi(message.bytes) && message.bytes[0] < 0xF0, "messages are whole");
    require(message.track < std::ssize(file->track_names), "a message is in a track");
    last = message.seconds;
  }
  return true;
}

std::string track(const std::string& events) { return "MTrk" + big_endian(events.size()) + events; }

}  // namespace

Target sysex_target() {
  const std::string voice = bulk_dump(3, std::string(93, 'A'));
  return {"sysex",
          run_sysex,
          {voice, bulk_dump(0x7E, "LM  8976AE" + std::string(23, '\1')) + "\xF8\0"s + voice,
           bulk_dump(4, std::string(4096, '\x7F'))}};
}

Target midi_target() {
  const std::string notes =
      track("\0\xF0\2\1\xF7\0\x90\x3C\x64\x81\x60\x3C\0\x60\xC0\5\0\xFF\x2F\0"s);
  return {"midi",
          run_midi,
          {"MThd\0\0\0\6\0\0\0\1\xE7\x28"s + notes,
           "MThd\0\0\0\6\0\1\0\2\0\x60"s +
               track("\0\xFF\3\2\xE9t\x60\xFF\x51\3\x03\xD0\x90\0\xFF\x2F\0"s) + notes}};
}

}  // namespace orchard::fuzz
