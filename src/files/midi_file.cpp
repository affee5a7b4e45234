// libsmf is not used: it aborts on a file that was cut short, and silently drops the rest of a
// track after a text event of 128 bytes or more.
#include "files/midi_file.hpp"

#include <algorithm>
#include <string_view>

#include "core/errors.hpp"
#include "core/midi.hpp"
#include "core/strings.hpp"
#include "files/text.hpp"

namespace orchard {
namespace {

/// Reads big-endian fields. Past the end it gives zeros, and remembers that it did.
class Cursor {
 public:
  explicit Cursor(std::string_view bytes) : rest_(bytes) {}

  std::string_view take(std::size_t count) {
    overrun_ = overrun_ || count > rest_.size();
    const std::string_view taken = rest_.substr(0, count);
    rest_.remove_prefix(taken.size());
    return taken;
  }

  std::uint32_t fixed(std::size_t count) {
    std::uint32_t value = 0;
    for (const char byte : take(count)) value = value << 8U | static_cast<std::uint8_t>(byte);
    return value;
  }

  std::uint32_t variable() {
    std::uint32_t value = 0;
    for (int i = 0; i < 4; ++i) {
      const std::uint32_t byte = fixed(1);
      value = value << 7U | (byte & 0x7FU);
      if (byte < 0x80) break;
    }
    return value;
  }

  [[nodiscard]] bool at_end() const { return rest_.empty(); }
  [[nodiscard]] bool overrun() const { return overrun_; }

 private:
  std::string_view rest_;
  bool overrun_ = false;
};

/// A channel message, a tempo change, or (with neither) the end of a track.
struct Entry {
  std::int64_t tick;
  std::vector<std::uint8_t> bytes = {};
  std::uint32_t microseconds_per_beat = 0;
  int track = 0;
};

Result<void> read_track(Cursor track, std::vector<Entry>& entries, MidiFile& file) {
  const auto number = static_cast<int>(file.track_names.size());
  std::string& name = file.track_names.emplace_back();
  std::int64_t tick = 0;
  std::uint8_t running_status = 0;
  while (!track.at_end()) {
    if (entries.size() >= max_file_events)
      return fail("it has more than " + std::to_string(max_file_events) + " events");
    tick += track.variable();
    const auto first = static_cast<std::uint8_t>(track.fixed(1));
    if (first == 0xFF) {
      const std::uint32_t kind = track.fixed(1);
      const std::string_view data = track.take(track.variable());
      if (kind == 0x2F) break;
      if (kind == 0x51) entries.push_back({tick, {}, Cursor(data).fixed(3)});
      if (kind == 0x03 && name.empty())
        name = decode_text(trim(data.substr(0, data.find('\0')))).value_or("");
      if (kind == 0x01 && contains(data, "LilyPond ")) file.is_from_lilypond = true;
    } else if (first == 0xF0 || first == 0xF7) {
      track.take(track.variable());
    } else {
      if (first >= 0x80) running_status = first;
      std::vector<std::uint8_t> bytes{running_status};
      if (first < 0x80) bytes.push_back(first);
      while (bytes.size() < 3 && !is_whole_midi(bytes)) {
        bytes.push_back(static_cast<std::uint8_t>(track.fixed(1)));
      }
      if (running_status > 0xF0 || !is_whole_midi(bytes)) return fail("a track is damaged");
      entries.push_back({tick, std::move(bytes), 0, number});
    }
  }
  if (track.overrun()) return fail("a track stops in the middle of an event");
  entries.push_back({tick});
  return {};
}

void apply_tempo(std::vector<Entry> entries, std::uint32_t division, MidiFile& file) {
  std::ranges::stable_sort(entries, {}, &Entry::tick);
  const bool counts_beats = division < 0x8000;
  const std::uint32_t frame_rate = 256 - (division >> 8U);
  double seconds_per_tick =
      counts_beats ? 0.5 / division
                   : 1 / ((frame_rate == 29 ? 30000.0 / 1001 : frame_rate) * (division & 0xFFU));
  double tempo_seconds = 0;
  std::int64_t tempo_tick = 0;
  for (Entry& entry : entries) {
    file.seconds = tempo_seconds + static_cast<double>(entry.tick - tempo_tick) * seconds_per_tick;
    file.beats = counts_beats ? static_cast<double>(entry.tick) / division : 2 * file.seconds;
    if (!entry.bytes.empty())
      file.messages.push_back({file.seconds, std::move(entry.bytes), file.beats, entry.track});
    if (entry.microseconds_per_beat > 0 && counts_beats) {
      file.tempo.push_back({file.beats, entry.microseconds_per_beat / 1e6});
      seconds_per_tick = entry.microseconds_per_beat / (1e6 * division);
      tempo_seconds = file.seconds;
      tempo_tick = entry.tick;
    }
  }
}

}  // namespace

Result<MidiFile> parse_midi_file(std::string_view bytes) {
  // Windows' .rmi files wrap the same data in a RIFF header.
  if (bytes.starts_with("RIFF")) bytes.remove_prefix(std::min<std::size_t>(20, bytes.size()));
  Cursor file(bytes);
  if (file.take(4) != "MThd") return fail("it is not a standard MIDI file");
  Cursor header(file.take(file.fixed(4)));
  const std::uint32_t type = header.fixed(2);
  std::uint32_t tracks = header.fixed(2);
  const std::uint32_t division = header.fixed(2);
  if (header.overrun() || (division & (division < 0x8000 ? 0x7FFFU : 0xFFU)) == 0) {
    return fail("its header is damaged");
  }
  if (type > 1 && tracks > 1) return fail("its tracks are separate songs; save it as type 0 or 1");

  MidiFile result;
  std::vector<Entry> entries;
  while (tracks > 0) {
    const std::string_view name = file.take(4);
    const std::string_view chunk = file.take(file.fixed(4));
    if (file.overrun()) return fail("the file was cut short");
    if (name != "MTrk") continue;
    ORCHARD_TRY(read_track(Cursor(chunk), entries, result));
    --tracks;
  }
  apply_tempo(std::move(entries), division, result);
  return result;
}

Result<MidiFile> read_midi_file(const std::filesystem::path& path) {
  auto bytes = read_bytes(path);
  ORCHARD_TRY(bytes);
  auto file = parse_midi_file(*bytes);
  if (!file) file.error().file = path.string();
  return file;
}

}  // namespace orchard
