#include <fmt/core.h>

#include <utility>

#include "core/errors.hpp"
#include "files/midi_file.hpp"
#include "nodes/midi_message.hpp"
#include "nodes/sequencing/timed_nodes.hpp"

namespace orchard::nodes {
namespace {

constexpr double shortest_beat_seconds = 0.006;
constexpr double shortest_song_beats = 1.0 / 16;

/// Turns the messages of one track into notes.
class TrackReader {
 public:
  TrackReader(const MidiFile& file, int track, Song& song)
      : file_(file), track_(track), song_(song) {}

  void read(const TimedMidi& message) {
    using Kind = MidiMessage::Kind;
    const MidiMessage midi = read_midi(message.bytes);
    Channel& channel = channels_[message.bytes[0] % 16];
    const auto is_key = [&](const Open& note) { return note.key == midi.key; };
    if (midi.kind == Kind::note_on) {
      close(channel, message.beats, [&](const Open& note) { return note.is_up && is_key(note); });
      channel.open.push_back({song_.notes.size(), midi.key});
      song_.notes.push_back({message.beats, file_.beats - message.beats,
                             midi.key + channel.wheel * channel.range, 1.0 * message.bytes[2],
                             track_, midi.channel, 0});
      // LilyPond bends a channel for one note, and leaves it bent for the rest of that chord.
      if (file_.is_from_lilypond) channel.wheel = 0;
    } else if (midi.kind == Kind::note_off) {
      const auto down = std::ranges::find_if(
          channel.open, [&](const Open& note) { return !note.is_up && is_key(note); });
      if (down != channel.open.end()) down->is_up = true;
    } else if (midi.kind == Kind::bend) {
      channel.wheel = (message.bytes[2] * 128 + message.bytes[1] - 8192) / 8192.0;
    } else if (midi.kind == Kind::pedal) {
      channel.has_pedal = midi.amount > 0;
    } else if (message.bytes[0] / 16 == 0xB) {
      read_bend_range(channel, message.bytes[1], message.bytes[2]);
    }
    if (!channel.has_pedal) close(channel, message.beats, [](const Open& n) { return n.is_up; });
  }

 private:
  struct Open {
    std::size_t note;
    int key;
    bool is_up = false;
  };
  struct Channel {
    std::vector<Open> open;
    double wheel = 0;
    double range = 2;
    std::array<int, 2> parameter{127, 127};
    bool has_pedal = false;
  };

  /// Follows the controllers that set the pitch-bend range, which is registered parameter 0, in
  /// semitones and cents.
  static void read_bend_range(Channel& channel, int controller, int value) {
    if (controller == 100 || controller == 101) channel.parameter.at(controller - 100) = value;
    if (controller == 98 || controller == 99) channel.parameter = {127, 127};
    if (channel.parameter != std::array{0, 0}) return;
    if (controller == 6) channel.range = value;
    if (controller == 38) channel.range = static_cast<int>(channel.range) + value / 100.0;
  }

  template <typename Test>
  void close(Channel& channel, double beat, Test is_over) {
    for (const Open& open : channel.open) {
      if (is_over(open)) song_.notes[open.note].beats = beat - song_.notes[open.note].beat;
    }
    std::erase_if(channel.open, is_over);
  }

  const MidiFile& file_;
  int track_;
  Song& song_;
  std::array<Channel, 16> channels_;
};

/// LilyPond names a track `staff:voice`.
bool is_named(const std::string& given, const std::string& wanted) {
  return given == wanted || given.starts_with(wanted + ':');
}

void read_track(const MidiFile& file, int from, int track, Song& song) {
  TrackReader reader(file, track, song);
  for (const TimedMidi& message : file.messages) {
    if (message.track == from) reader.read(message);
  }
}

Result<void> read_named(const MidiFile& file, int track, Song& song) {
  const std::string& name = song.tracks[track].name;
  std::string listed;
  bool is_found = false;
  for (int from = 0; from < std::ssize(file.track_names); ++from) {
    const std::string& given = file.track_names[from];
    if (!given.empty()) listed += (listed.empty() ? "it has '" : ", '") + given + "'";
    if (!is_named(given, name)) continue;
    is_found = true;
    read_track(file, from, track, song);
  }
  if (is_found) return {};
  return fail("there is no track '" + name + "'", {}, 0,
              listed.empty() ? "its tracks have no names" : listed);
}

}  // namespace

Result<Song> read_notation(const MidiFile& file, std::vector<Track> tracks) {
  Song song;
  song.is_notation = true;
  song.tracks = std::move(tracks);
  for (const auto& [beat, seconds] : file.tempo)
    song.add_tempo(beat, std::max(seconds, shortest_beat_seconds));
  for (int track = 0; track < std::ssize(song.tracks); ++track)
    ORCHARD_TRY(read_named(file, track, song));
  if (song.tracks.empty()) {
    song.tracks.emplace_back().channel = -1;
    for (int from = 0; from < std::ssize(file.track_names); ++from) read_track(file, from, 0, song);
  }

  std::ranges::stable_sort(song.notes, {}, &Song::Note::beat);
  const double last_onset = song.notes.empty() ? 0 : song.notes.back().beat;
  song.beats = file.beats > last_onset ? file.beats : last_onset + shortest_song_beats;
  song.beats = std::max(song.beats, shortest_song_beats);
  std::vector<Song::Note*> before(song.tracks.size());
  for (Song::Note& note : song.notes) {
    if (song.tracks[note.track].channel >= 0) note.channel = song.tracks[note.track].channel;
    note.fields = song.texts.size();
    song.texts.push_back(fmt::format(" {} {}", note.key, note.velocity));
    note.next_key = note.key;
    if (Song::Note* last = std::exchange(before[note.track], &note)) {
      last->gap = note.beat - last->beat;
      last->next_key = note.key;
    }
  }
  return song;
}

}  // namespace orchard::nodes
