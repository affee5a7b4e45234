#include "dsp/fm/fm_sysex.hpp"

#include <algorithm>
#include <bit>
#include <numeric>
#include <utility>

namespace orchard::dsp {
namespace {

using Bytes = std::span<const std::uint8_t>;

constexpr std::uint8_t start = 0xF0;
constexpr std::uint8_t end = 0xF7;
constexpr std::uint8_t yamaha = 0x43;
constexpr std::size_t header_size = 6;
constexpr std::size_t single_size = 93;
constexpr std::size_t packed_size = 128;
constexpr std::size_t max_voices = 4096;
constexpr std::string_view additional_tag = "LM  8976AE";

enum Format { dx7_voice = 0, single = 3, bank = 4, dx7_bank = 9, tagged = 0x7E };

/// The format number of a Yamaha bulk dump on any channel, or -1 for any other message.
int format_of(Bytes message) {
  return message.size() > 4 && message[1] == yamaha && message[2] < 0x10 ? message[3] : -1;
}

FmVoice decode(Bytes bytes, bool is_packed) {
  FmVoice voice;
  for (int i = 0; i < FmVoice::size; ++i) {
    const FmParameter parameter = FmVoice::parameter(i);
    const auto max = static_cast<unsigned>(parameter.max);
    const unsigned mask = std::bit_ceil(max + 1) - 1;
    const unsigned value =
        is_packed ? (bytes[parameter.packed] >> parameter.shift) & mask : bytes[parameter.single];
    voice.values[i] = static_cast<std::uint8_t>(std::min(value, max));
  }
  const Bytes name = bytes.subspan(is_packed ? 57 : 77, voice.name.size());
  std::transform(name.begin(), name.end(), voice.name.begin(),
                 [](std::uint8_t c) { return c >= ' ' && c < 0x7F ? static_cast<char>(c) : ' '; });
  return voice;
}

FmFile refuse(std::size_t at, const char* why) {
  return {{}, "the message at byte " + std::to_string(at) + " " + why};
}

}  // namespace

FmSysex::Outcome FmSysex::read(Bytes message) noexcept {
  count_ = 0;
  const int format = format_of(message);
  // The header's count is not used: real banks disagree about it.
  const Bytes data = message.size() < header_size + 2
                         ? Bytes()
                         : message.subspan(header_size, message.size() - header_size - 2);
  const bool is_additional = format == tagged && data.size() >= additional_tag.size() &&
                             std::equal(additional_tag.begin(), additional_tag.end(), data.begin());
  if (format != single && format != bank && !is_additional) return Outcome::foreign;

  const auto waiting = std::exchange(additional_, {});
  const std::size_t size = is_additional    ? additional_tag.size() + additional_.size()
                           : format == bank ? bank_size * packed_size
                                            : single_size;
  if (data.size() != size) return Outcome::wrong_size;
  if (std::accumulate(data.begin(), data.end(), int{message[message.size() - 2]}) % 128 != 0) {
    return Outcome::wrong_checksum;
  }
  if (is_additional) {
    std::copy(data.begin() + additional_tag.size(), data.end(), additional_.begin());
    return Outcome::additional;
  }
  if (format == single) {
    std::array<std::uint8_t, single_size + waiting.size()> whole{};
    std::copy(waiting.begin(), waiting.end(), std::copy(data.begin(), data.end(), whole.begin()));
    voices_[count_++] = decode(whole, false);
  }
  for (; format == bank && count_ < bank_size; ++count_) {
    voices_[count_] = decode(data.subspan(count_ * packed_size, packed_size), true);
  }
  return Outcome::voices;
}

FmFile read_fm_file(std::string_view bytes) {
  FmFile file;
  FmSysex sysex;
  std::vector<std::uint8_t> message;
  std::size_t began = 0;
  std::size_t waiting_since = bytes.size();
  bool has_dx7 = false;
  if (bytes.starts_with("MThd")) return {{}, "it is a MIDI file, not a file of SysEx messages"};
  for (std::size_t at = 0; at < bytes.size(); ++at) {
    const auto byte = static_cast<std::uint8_t>(bytes[at]);
    if (message.empty() && byte == end) {
      return {{}, "the message that ends at byte " + std::to_string(at) + " has lost its start"};
    }
    // A recorder may have kept clock and sensing bytes, which can come inside a message.
    if (byte > end || (message.empty() && byte != start)) continue;
    if (message.empty()) began = at;
    if (!message.empty() && byte >= 0x80 && byte != end) {
      return refuse(began, "is cut short or damaged");
    }
    message.push_back(byte);
    if (byte != end) continue;

    const FmSysex::Outcome outcome = sysex.read(message);
    if (outcome == FmSysex::Outcome::wrong_size) return refuse(began, "has the wrong length");
    if (outcome == FmSysex::Outcome::wrong_checksum) return refuse(began, "fails its checksum");
    if (outcome == FmSysex::Outcome::additional) waiting_since = began;
    if (outcome == FmSysex::Outcome::voices) waiting_since = bytes.size();
    file.voices.insert(file.voices.end(), sysex.voices().begin(), sysex.voices().end());
    if (file.voices.size() > max_voices) return {{}, "it has more than 4096 voices"};
    has_dx7 = has_dx7 || format_of(message) == dx7_voice || format_of(message) == dx7_bank;
    message.clear();
  }
  if (!message.empty()) return refuse(began, "is cut short");
  if (waiting_since < bytes.size()) {
    return refuse(waiting_since, "has additional parameters, but no voice follows it");
  }
  if (file.voices.empty()) {
    file.fault = has_dx7 ? "it has six-operator DX7 voices, not four-operator TX81Z ones"
                         : "it has no TX81Z voice or bank as binary SysEx";
  }
  return file;
}

}  // namespace orchard::dsp
