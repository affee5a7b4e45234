#include "language/options.hpp"

#include <array>
#include <optional>
#include <utility>

#include "core/errors.hpp"
#include "core/strings.hpp"
#include "files/paths.hpp"
#include "files/typing.hpp"
#include "language/trust.hpp"

namespace orchard::csound {
namespace {

struct OptionWord {
  std::string text;
  int line;
};

/// Splits options as a shell does, and drops `;`, `#`, `//` and `/* */` comments. This is not
/// Csound code, so the lexer does not apply: the `//` inside a word, as in a URL, is no comment.
std::vector<OptionWord> split_words(std::string_view text, int line) {
  std::vector<OptionWord> found;
  bool in_word = false;
  bool quoted = false;
  for (std::size_t i = 0; i < text.size(); ++i) {
    const std::string_view rest = text.substr(i);
    const bool is_comment =
        !quoted && (rest[0] == ';' || (!in_word && starts_with_any(rest, {"#", "//", "/*"})));
    if (is_comment) {
      const std::size_t length = rest.starts_with("/*") ? rest.find("*/") : rest.find('\n');
      if (length == std::string_view::npos) break;
      line += static_cast<int>(std::ranges::count(rest.substr(0, length), '\n'));
      i += rest.starts_with("/*") ? length + 1 : length - 1;
    } else if (rest[0] == '\n' || (!quoted && is_space(rest[0]))) {
      line += rest[0] == '\n' ? 1 : 0;
      in_word = quoted = false;
    } else {
      if (!std::exchange(in_word, true)) found.push_back({{}, line});
      if (rest[0] == '"') {
        quoted = !quoted;
      } else {
        found.back().text += starts_with_any(rest, {"\\ ", "\\\""}) ? text[++i] : rest[0];
      }
    }
  }
  return found;
}

/// Web pages turn the two dashes of a long option into one long dash.
std::string replace_option_lookalikes(std::string_view text) {
  std::string plain(text);
  for (const std::string_view dash : {"\u2013", "\u2014"}) {
    for (auto at = plain.find(dash); at != std::string::npos; at = plain.find(dash, at + 1)) {
      // An en dash may also stand for a single dash, so the name that follows decides.
      const bool is_long =
          dash == "\u2014" ||
          starts_with_any(std::string_view(plain).substr(at + dash.size()),
                          {"omacro:", "smacro:", "env:", "sample-", "control-", "ksmps", "nchnls",
                           "0dbfs", "midi", "strset", "limiter", "tempo", "opcode-"});
      if (is_long && (at == 0 || is_space(plain[at - 1]))) plain.replace(at, dash.size(), " --");
    }
  }
  return replace_lookalikes(plain, foreign_dialect);
}

/// If this short flag takes a value, gives its long name, which is empty for a flag that is
/// ignored.
std::optional<std::string_view> valued_flag(char letter) {
  constexpr std::array<std::pair<char, std::string_view>, 8> named{{{'r', "sample-rate"},
                                                                    {'k', "control-rate"},
                                                                    {'t', "tempo"},
                                                                    {'F', "midifile"},
                                                                    {'i', "input"},
                                                                    {'o', "output"},
                                                                    {'L', "score-in"},
                                                                    {'U', "utility"}}};
  for (const auto& [flag, name] : named) {
    if (flag == letter) return name;
  }
  if (contains("bBjmMOQx@", {&letter, 1})) return "";
  return {};
}

/// Keeps the options that affect the sound, refuses those that need trust, and drops the rest.
class OptionFilter {
 public:
  OptionFilter(const std::filesystem::path& folder, bool allow_system)
      : folder_(folder), allow_system_(allow_system) {}

  /// `name` is the long form without its dashes, or a `+name` setting.
  Result<void> add(const std::string& name, const std::string& value, const Place& place) {
    const std::string flag = (name.starts_with('+') ? "-" : "--") + name;
    const bool pipes = value.starts_with('|') && is_one_of(name, {"input", "output", "score-in"});
    if (pipes || is_one_of(name, {"opcode-lib", "opcode-dir", "port", "utility"})) {
      if (!allow_system_) return fail(refusal(pipes ? "the pipe in " + flag : flag, place));
      add_trusted(name, value);
    } else if (is_one_of(name, {"sample-rate", "control-rate", "ksmps", "nchnls", "nchnls_i",
                                "0dbfs", "tempo", "sinesize", "sine-size", "fftlib", "midi-key",
                                "midi-key-cps", "midi-key-oct", "midi-key-pch", "midi-velocity",
                                "midi-velocity-amp", "+skip_seconds"})) {
      const auto number = parse_number(value);
      if (!number || *number < 0) {
        return fail(flag + " needs a number of 0 or more, not '" + value + "'", place.file,
                    place.line, has_decimal_comma(value) ? decimal_comma_hint : "");
      }
      // A tempo of 0 only asks for score.srt to be written.
      if (name != "tempo" || *number > 0) options.flags.push_back(flag + "=" + value);
    } else if (to_lower(name) == "odbfs") {
      return fail("there is no option " + flag, place.file, place.line, zero_dbfs_hint);
    } else if (name.starts_with("env:")) {
      add_environment(flag, value);
    } else if (name == "midifile" && !value.empty()) {
      options.flags.push_back(flag + "=" + with_slashes(value));
    } else if (starts_with_any(name, {"omacro:", "smacro:", "strset"}) ||
               is_one_of(name, {"sample-accurate", "aft-zero", "limiter", "terminate-on-midi",
                                "+raw_controller_mode", "+mute_tracks"})) {
      const bool needs_value = starts_with_any(name, {"omacro:", "smacro:"});
      options.flags.push_back(value.empty() && !needs_value ? flag : flag + "=" + value);
      options.ends_with_midi = options.ends_with_midi || name == "terminate-on-midi";
    } else if (name == "input" && !starts_with_any(value, {"adc", "devaudio"})) {
      options.warnings.push_back({"the input file '" + value + "' in <CsOptions> is not read",
                                  place.file, place.line, "give it to the host: -i FILE"});
    }
    return {};
  }

  Options options;

 private:
  void add_trusted(const std::string& name, const std::string& value) {
    if (name == "port") options.flags.push_back("--port=" + value);
    if (!name.starts_with("opcode-")) return;
    for (const std::string_view path : split(value, ',')) options.plugins.push_back(folder_ / path);
  }

  void add_environment(const std::string& flag, const std::string& value) {
    std::string resolved = value;
    if (contains(flag, "DIR")) {
      resolved.clear();
      const std::string folders = with_slashes(value);
      for (const std::string_view entry : split(folders, ';')) {
        resolved += (resolved.empty() ? "" : ";") + (folder_ / entry).string();
        if (contains(flag, "INCDIR")) options.include_folders.push_back(folder_ / entry);
      }
    }
    options.flags.push_back(flag + "=" + resolved);
  }

  const std::filesystem::path& folder_;
  bool allow_system_;
};

}  // namespace

Result<Options> parse_options(std::string_view text, const Place& start,
                              const std::filesystem::path& folder, bool allow_system) {
  OptionFilter filter(folder, allow_system);
  const std::vector<OptionWord> found = split_words(replace_option_lookalikes(text), start.line);
  for (auto word = found.begin(); word != found.end(); ++word) {
    const std::string flag = word->text;
    const Place place{start.file, word->line};
    if (starts_with_any(flag, {"--", "-+"})) {
      const std::size_t first = flag[1] == '+' ? 1 : 2;
      const std::size_t equals = std::min(flag.find('='), flag.size());
      ORCHARD_TRY(filter.add(flag.substr(first, equals - first),
                             flag.substr(std::min(equals + 1, flag.size())), place));
      continue;
    }
    // Short flags may run together, until one takes the rest as its value.
    for (std::size_t i = 1; flag.starts_with('-') && i < flag.size(); ++i) {
      if (flag[i] == 'T') ORCHARD_TRY(filter.add("terminate-on-midi", {}, place));
      const auto name = valued_flag(flag[i]);
      if (!name) continue;
      std::string value = flag.substr(i + 1);
      const auto next = std::next(word);
      if (value.empty() && next != found.end() && !next->text.starts_with('-')) {
        value = (++word)->text;
      }
      ORCHARD_TRY(filter.add(std::string(*name), value, place));
      break;
    }
  }
  return std::move(filter.options);
}

}  // namespace orchard::csound
