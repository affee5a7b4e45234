#pragma once

#include <algorithm>
#include <array>
#include <optional>
#include <string>
#include <vector>

// What patterns, trackers and notation play, once their options have been read. [any]
namespace orchard::nodes {

/// Where notes go.
struct Track {
  std::string name;
  std::string instr;  ///< as a score has it; empty for all but score lines
  std::string to;     ///< empty for the node's own output
  int channel = 0;    ///< from 0, or -1 for that of a file

  // For a track that drives a control: the two keys that map to `min` and `max`.
  std::array<double, 2> keys{60, 84};
  std::optional<double> min;
  std::optional<double> max;
};

/// The value of a p-field.
struct Field {
  std::string text;  ///< as a score has it, after a space
  double number = 0;
};

struct Pattern {
  struct List {
    enum class Walk { order, random, hold, markov };
    Walk walk = Walk::order;
    std::vector<Field> values;
    std::vector<std::vector<double>> weights = {};  ///< each row adds up to 1
  };
  static constexpr std::size_t max_lists = 126;

  std::vector<Track> tracks;  ///< exactly one
  std::vector<double> onsets;
  double beats = 1;
  std::vector<List> lists;  ///< one for each p-field, from p3 on
  int seed = 0;
  bool waits_for_bar = true;
};

struct Song {
  struct Note {
    double beat;
    double beats;
    double key;
    double velocity;
    int track;
    int channel;
    std::size_t fields;  ///< an index into `texts`
    // For a track that drives a control: the distance to its next note, and that note's key.
    double gap = 0;
    double next_key = 0;
  };
  struct Tempo {
    double beat;
    double seconds;
    double seconds_a_beat;
    double bend = 0;  ///< the change in `seconds_a_beat` for each beat
  };
  /// One pass through a sequence.
  struct Section {
    double beat;
    double beats;
    int position;
    int repeat;
  };

  /// Adds a tempo point, reached by a jump or by a ramp from the point before. Points must come in
  /// order, and the first is at beat 0.
  void add_tempo(double beat, double seconds_a_beat, bool is_ramp = false) {
    if (is_ramp && beat > tempo.back().beat) {
      Tempo& last = tempo.back();
      last.bend = (seconds_a_beat - last.seconds_a_beat) / (beat - last.beat);
    }
    tempo.push_back({beat, tempo.empty() ? 0 : seconds_at(beat), seconds_a_beat});
  }

  [[nodiscard]] std::size_t tempo_before(double beat) const noexcept {
    const auto after = std::upper_bound(tempo.begin() + 1, tempo.end(), beat,
                                        [](double at, const Tempo& one) { return at < one.beat; });
    return static_cast<std::size_t>(after - tempo.begin()) - 1;
  }

  [[nodiscard]] double seconds_at(double beat) const noexcept {
    const Tempo& point = tempo[tempo_before(beat)];
    const double past = beat - point.beat;
    return point.seconds + past * (point.seconds_a_beat + point.bend * past / 2);
  }

  /// Converts a note's length from beats to seconds. A negative length, which holds the note, stays
  /// as it is.
  [[nodiscard]] double seconds_of(double beat, double length) const noexcept {
    return length < 0 ? length : seconds_at(beat + length) - seconds_at(beat);
  }

  std::vector<Track> tracks;
  std::vector<Note> notes;         ///< in order
  std::vector<std::string> texts;  ///< p-fields from p4, as a score has them
  std::vector<Tempo> tempo;
  std::vector<Section> sections;
  std::vector<std::string> order;   ///< the sequence at each position
  std::vector<std::string> tables;  ///< `f` statements
  double beats = 4;
  double bar_beats = 4;
  double rows_a_beat = 4;
  bool is_notation = false;
};

}  // namespace orchard::nodes
