// The JSON of patterns, trackers and notation.
#include <fmt/core.h>

#include <cmath>
#include <limits>
#include <numeric>

#include "core/errors.hpp"
#include "core/strings.hpp"
#include "files/json_reader.hpp"
#include "orchard/event.hpp"
#include "patch/performing.hpp"

namespace orchard {
namespace {

using nodes::Field;
using nodes::Pattern;
using nodes::Song;
using nodes::Track;

constexpr double max_beats = 1e6;
constexpr double shortest_step = 0x1p-10;
constexpr int max_rows = 65536;
constexpr std::size_t max_notes = 1000000;
constexpr std::size_t max_instr_bytes = 200;
constexpr std::size_t max_line_bytes = max_event_bytes - 2 * max_instr_bytes;

Field number_field(double number) { return {fmt::format(" {}", number), number}; }

Field read_field(const JsonReader& given, bool needs_number) {
  if (given.json().is_number()) return number_field(*given.number());
  if (needs_number || !given.json().is_text()) {
    given.refuse(needs_number ? "must be a number" : "must be a number or a string");
    return {};
  }
  const std::string text = given.text();
  if (std::ranges::any_of(text, [](unsigned char c) { return c < ' ' || c == '"' || c == '\\'; }))
    given.refuse("cannot hold a quote, a backslash or a line end");
  return {" \"" + text + '"'};
}

Field read_length(const JsonReader& given) {
  if (!given.exists()) given.refuse("must be a number");
  return number_field(given.number(0, -max_beats, max_beats));
}

/// The default of a p-field from p4 on. For MIDI, those are the key and the velocity.
Field usual_field(const Track& track, std::size_t p) {
  return number_field(!track.instr.empty() ? 0 : p == 4 ? 60 : p == 5 ? 100 : 0);
}

Track read_track(const JsonReader& given) {
  Track track;
  if (const JsonReader instr = given["instr"]; instr.exists()) {
    const Field field = read_field(instr, false);
    track.instr = trim(field.text);
    if (track.instr == "0" || track.instr == "\"\"" || track.instr.size() > max_instr_bytes)
      instr.refuse("must be an instrument's number or name");
  }
  track.to = given["to"].text();
  track.channel = given["channel"].whole(1, 1, 16) - 1;
  return track;
}

/// The number in a key such as "12" or "p4", given its digits.
int read_count(const JsonReader& value, std::string_view digits, int min, int max,
               const char* what) {
  const double number = parse_number(digits).value_or(-1);
  const int whole = number >= min && number <= max ? static_cast<int>(number) : min;
  if (std::to_string(whole) != digits)
    value.refuse(fmt::format("is not {} from {} to {}", what, min, max));
  return whole;
}

void read_rhythm(const JsonReader& given, double step, Pattern& pattern) {
  double beat = 0;
  if (given.json().is_list()) {
    for (const JsonReader& item : given.items()) {
      const double length = item.number(0, -max_beats, max_beats);
      if (std::abs(length) < shortest_step) item.refuse("must be at least 1/1024 of a beat");
      if (length > 0) pattern.onsets.push_back(beat);
      beat += std::abs(length);
    }
  } else {
    int steps = 0;
    for (const char mark : given.exists() ? given.text() : "x") {
      if (is_space(mark) || mark == '|') continue;
      if (lower(mark) != 'x' && mark != '.') given.refuse("takes x for a note and . for a rest");
      if (mark != '.') pattern.onsets.push_back(beat);
      beat = ++steps * step;
    }
  }
  if (beat == 0) given.refuse("is empty");
  pattern.beats = beat;
}

void read_weights(const JsonReader& given, Pattern::List& list) {
  for (const JsonReader& row : given.items()) {
    std::vector<double>& weights = list.weights.emplace_back();
    for (const JsonReader& weight : row.items()) weights.push_back(weight.number(0, 0, 1e9));
    const double total = std::accumulate(weights.begin(), weights.end(), 0.0);
    if (weights.size() != list.values.size() || total == 0)
      return row.refuse("needs a weight for each value, and one above 0");
    for (double& weight : weights) weight /= total;
  }
  if (list.weights.size() != list.values.size()) given.refuse("needs a row for each value");
}

Pattern::List read_list(const JsonReader& given, int p, const Track& track) {
  const auto read = [&](const JsonReader& value) {
    return p == 3 ? read_length(value) : read_field(value, track.instr.empty());
  };
  Pattern::List list;
  if (!given.json().is_list() && !given.json().is_object()) return {list.walk, {read(given)}};
  JsonReader values = given;
  if (given.json().is_object()) {
    const std::vector<std::string> keys{"order", "random", "hold", "markov", "weights"};
    given.allow(keys);
    for (std::size_t walk = 0; walk + 1 < keys.size(); ++walk) {
      if (!given[keys[walk]].exists()) continue;
      list.walk = static_cast<Pattern::List::Walk>(walk);
      values = given[keys[walk]];
    }
    if (given.json().members().size() != (list.walk == Pattern::List::Walk::markov ? 2U : 1U))
      given.refuse("needs one of order, random, hold, or markov with weights");
  }
  for (const JsonReader& value : values.items()) list.values.push_back(read(value));
  if (list.values.empty()) values.refuse("needs at least one value");
  if (list.walk == Pattern::List::Walk::markov) read_weights(given["weights"], list);
  return list;
}

class TrackerReader {
 public:
  explicit TrackerReader(JsonReader top) : top_(std::move(top)) {}

  Song read() {
    song_.rows_a_beat = top_["rows-per-beat"].number(4, 1.0 / 64, 1 / shortest_step);
    song_.bar_beats = top_["beats-per-bar"].number(4, 1.0 / 16, 256);
    song_.add_tempo(0, read_tempo(top_["tempo"]));
    for (const JsonReader& track : top_["tracks"].items()) add_track(track);
    for (const std::string& name : top_["sequences"].keys()) {
      sequences_.emplace(name, read_sequence(top_["sequences"][name]));
    }
    for (const JsonReader& entry : top_["order"].items()) add_entry(entry);
    for (const auto& [name, sequence] : sequences_) {
      if (!top_["order"].exists()) add_passes(name, 1);
    }
    if (rows_ > 0) song_.beats = rows_ / song_.rows_a_beat;
    for (const std::string& number : top_["tables"].keys()) add_table(number);
    for (const std::string& name : top_["macros"].keys())
      (void)read_field(top_["macros"][name], false);
    return std::move(song_);
  }

 private:
  struct Change {
    int row;
    double seconds_a_beat;
    bool is_ramp;
  };
  struct Sequence {
    int rows = 0;
    std::vector<Song::Note> notes;  // whose `beat` is a row number
    std::vector<Change> tempo;
  };
  struct Layout {
    std::size_t columns;
    bool is_muted;
  };

  static double read_tempo(const JsonReader& given) { return 60 / given.number(120, 1, 1000); }

  [[nodiscard]] JsonReader expand(const JsonReader& given) const {
    if (!given.json().is_text() || !given.text().starts_with('$')) return given;
    const JsonReader macro = top_["macros"][given.text().substr(1)];
    if (!macro.exists()) {
      given.refuse("names no macro", suggest(given.text().substr(1), top_["macros"].keys()));
    }
    return macro;
  }

  void add_track(const JsonReader& given) {
    given.allow({"name", "instr", "channel", "to", "columns", "mute"});
    Track track = read_track(given);
    track.name = given["name"].name();
    if (std::ranges::count(names_, track.name) > 0) given.refuse("needs a name of its own");
    const std::vector<JsonReader> columns = given["columns"].items();
    for (const JsonReader& column : columns) (void)column.text();
    layouts_.push_back({columns.size(), given["mute"].flag()});
    names_.push_back(track.name);
    song_.tracks.push_back(std::move(track));
  }

  void read_cells(const JsonReader& given, int number, Sequence& sequence) {
    const Track& track = song_.tracks[number];
    std::map<int, JsonReader> rows;
    for (const std::string& key : given.keys()) {
      // A row past the end is kept, silent, so that shortening a sequence loses nothing.
      rows.emplace(read_count(given[key], key, 0, max_rows - 1, "a row"), given[key]);
    }
    std::vector<Field> fields{number_field(1 / song_.rows_a_beat)};
    for (const auto& [row, cells] : rows) {
      if (!cells.exists()) continue;
      const std::vector<JsonReader> values = cells.items();
      const std::size_t least = track.instr.empty() ? 3 : layouts_[number].columns;
      while (fields.size() < std::max(least, values.size()))
        fields.push_back(usual_field(track, fields.size() + 3));
      for (std::size_t i = 0; i < values.size(); ++i) {
        if (!values[i].exists()) continue;
        const JsonReader value = expand(values[i]);
        fields[i] = i == 0 ? read_length(value) : read_field(value, track.instr.empty());
      }
      std::string text;
      for (std::size_t i = 1; i < fields.size(); ++i) text += fields[i].text;
      if (text.size() > max_line_bytes) return cells.refuse("is too long for a score line");
      if (row >= sequence.rows || layouts_[number].is_muted) continue;
      const auto number_at = [&](std::size_t i) {
        return i < fields.size() ? fields[i].number : 0;
      };
      sequence.notes.push_back({1.0 * row, number_at(0), number_at(1), number_at(2), number,
                                track.channel, song_.texts.size()});
      song_.texts.push_back(std::move(text));
    }
  }

  Sequence read_sequence(const JsonReader& given) {
    given.allow({"rows", "cells", "tempo"});
    Sequence sequence;
    sequence.rows = given["rows"].whole(16, 1, max_rows);
    for (const std::string& name : given["cells"].keys()) {
      const auto track = std::ranges::find(names_, name);
      if (track == names_.end()) {
        given["cells"][name].refuse("is not a track", suggest(name, names_));
      } else {
        read_cells(given["cells"][name], static_cast<int>(track - names_.begin()), sequence);
      }
    }
    std::ranges::stable_sort(sequence.notes, {}, [](const Song::Note& note) {
      return std::pair(note.beat, note.track);
    });
    for (const std::string& key : given["tempo"].keys()) {
      const JsonReader change = given["tempo"][key];
      const bool is_ramp = change.json().is_object();
      if (is_ramp) change.allow({"ramp"});
      const int row = read_count(change, key, 0, max_rows, "a row");
      const JsonReader tempo = expand(is_ramp ? change["ramp"] : change);
      if (tempo.exists() && row <= sequence.rows)
        sequence.tempo.push_back({row, read_tempo(tempo), is_ramp});
    }
    std::ranges::stable_sort(sequence.tempo, {}, &Change::row);
    return sequence;
  }

  void add_entry(const JsonReader& given) {
    const bool is_name = given.json().is_text();
    if (!is_name) given.allow({"sequence", "repeats"});
    const std::string name = is_name ? given.name() : given["sequence"].name();
    if (!sequences_.contains(name))
      return given.refuse("names no sequence", suggest(name, top_["sequences"].keys()));
    add_passes(name, given["repeats"].whole(1, 1, 10000));
  }

  void add_passes(const std::string& name, int repeats) {
    const Sequence& sequence = sequences_.at(name);
    const auto beat_of = [&](double row) { return (rows_ + row) / song_.rows_a_beat; };
    const auto position = static_cast<int>(song_.order.size());
    song_.order.push_back(name);
    for (int repeat = 0; repeat < repeats; ++repeat) {
      if (song_.notes.size() + song_.sections.size() + song_.tempo.size() > max_notes ||
          beat_of(sequence.rows) > max_beats)
        return top_["order"].refuse("comes to more than a million notes or beats");
      song_.sections.push_back({beat_of(0), sequence.rows / song_.rows_a_beat, position, repeat});
      for (const Song::Note& note : sequence.notes)
        song_.notes.emplace_back(note).beat = beat_of(note.beat);
      for (const auto& [row, seconds, is_ramp] : sequence.tempo)
        song_.add_tempo(beat_of(row), seconds, is_ramp);
      rows_ += sequence.rows;
    }
  }

  void add_table(const std::string& key) {
    const JsonReader given = top_["tables"][key];
    given.allow({"gen", "size", "args"});
    const int number = read_count(given, key, 1, 9999, "a table number");
    const int gen = given["gen"].whole(0, -99, 99);
    if (std::ranges::count(std::array{1, 2, 8, 10, 16}, std::abs(gen)) == 0)
      given["gen"].refuse("must be 1, 2, 8, 10 or 16, or the negative of one");
    const std::vector<JsonReader> args = given["args"].items();
    if (args.empty()) given["args"].refuse("needs at least one value");
    const bool is_file = std::abs(gen) == 1;
    const int usual = is_file ? 0 : std::abs(gen) == 2 ? static_cast<int>(args.size()) : 4096;
    const int size = given["size"].whole(usual, is_file ? 0 : 1, 1 << 24);
    // A size that is no power of two is written as a negative number.
    const bool is_usual = (size & (size - 1)) == 0 || ((size - 1) & (size - 2)) == 0;
    std::string line = fmt::format("f {} 0 {} {}", number, is_usual ? size : -size, gen);
    for (std::size_t i = 0; i < args.size(); ++i)
      line += read_field(expand(args[i]), !is_file || i > 0).text;
    for (std::size_t i = args.size(); is_file && i < 4; ++i) line += " 0";
    if (line.size() > max_line_bytes) given.refuse("is too long for a score line");
    song_.tables.push_back(std::move(line));
  }

  JsonReader top_;
  Song song_;
  std::vector<std::string> names_;
  std::vector<Layout> layouts_;
  std::map<std::string, Sequence> sequences_;
  double rows_ = 0;
};

}  // namespace

Result<Pattern> parse_pattern(const Json& options) {
  std::optional<Error> fault;
  const JsonReader top(options, "", fault);
  Pattern pattern;
  const Track& track = pattern.tracks.emplace_back(read_track(top));
  const double step = top["step"].number(0.25, shortest_step, 1024);
  read_rhythm(top["rhythm"], step, pattern);
  pattern.seed = top["seed"].whole(0, 0, std::numeric_limits<int>::max());
  const std::string quantize = top["quantize"].text();
  if (!is_one_of(quantize, {"", "bar", "beat"})) top["quantize"].refuse("must be bar or beat");
  pattern.waits_for_bar = quantize != "beat";

  const auto fill_to = [&](std::size_t p) {
    while (pattern.lists.size() + 2 < p) {
      const std::size_t next = pattern.lists.size() + 3;
      pattern.lists.emplace_back().values = {next == 3 ? number_field(step)
                                                       : usual_field(track, next)};
    }
  };
  fill_to(track.instr.empty() ? 5 : 3);
  std::size_t bytes = 2 * Pattern::max_lists;
  for (const std::string& key : top["fields"].keys()) {
    const JsonReader given = top["fields"][key];
    const int p = read_count(given, key.starts_with('p') ? key.substr(1) : "", 3,
                             Pattern::max_lists + 2, "p and a number");
    fill_to(p);
    pattern.lists[p - 3] = read_list(given, p, track);
    std::size_t longest = 0;
    for (const Field& field : pattern.lists[p - 3].values)
      longest = std::max(longest, field.text.size());
    bytes += longest;
  }
  if (bytes > max_line_bytes) top["fields"].refuse("are too long for a score line");
  if (fault) return fail(*fault);
  return pattern;
}

Result<Song> parse_tracker(const Json& options) {
  std::optional<Error> fault;
  Song song = TrackerReader({options, "", fault}).read();
  if (fault) return fail(*fault);
  return song;
}

Result<std::vector<Track>> parse_notation(const Json& options) {
  std::optional<Error> fault;
  std::vector<Track> tracks;
  for (const JsonReader& given : JsonReader(options, "", fault)["tracks"].items()) {
    given.allow({"name", "instr", "channel", "to", "keys", "min", "max"});
    Track& track = tracks.emplace_back(read_track(given));
    track.name = given["name"].name();
    const Range keys = given["keys"].pair({track.keys[0], track.keys[1]});
    track.keys = {keys.min, keys.max};
    track.min = given["min"].number();
    track.max = given["max"].number();
  }
  if (fault) return fail(*fault);
  return tracks;
}

}  // namespace orchard
