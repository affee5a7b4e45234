#include "language/source.hpp"

#include <cmath>
#include <utility>

#include "core/errors.hpp"
#include "core/strings.hpp"
#include "files/paths.hpp"
#include "files/text.hpp"
#include "files/typing.hpp"
#include "language/trust.hpp"

namespace orchard::csound {
namespace {

namespace fs = std::filesystem;

constexpr std::size_t max_path_bytes = 4096;
// Csound copies the name of a file that it includes into 100 bytes, however long it is.
constexpr std::size_t longest_name_for_csound = 90;

/// The file that an `#include` names, given a lexer that has just read the directive.
std::optional<std::string> included_name(Lexer lexer) {
  const Token path = lexer.next_code();
  if (path.kind != TokenKind::include_path) return {};
  return with_slashes(std::string(path.text.substr(1, path.text.size() - 2)));
}

/// Whether the `i`, `f` or `t` statement that starts `code` has a number such as 0,5. Csound would
/// drop the rest of the line, and play on.
bool is_statement_with_decimal_comma(std::string_view code) {
  const auto is_plain = [](char c) { return is_word(c) || contains(" \t.,+-<>^", {&c, 1}); };
  const std::string_view line = trim({code.begin(), std::ranges::find_if_not(code, is_plain)});
  if (line.size() < 2 || !contains("ift", line.substr(0, 1)) || is_letter(line[1])) return false;
  return has_decimal_comma(line) && std::ranges::any_of(words(line), [](std::string_view field) {
           return std::ranges::count(field, ',') == 1 && has_decimal_comma(field);
         });
}

}  // namespace

std::string replace_lookalikes(std::string_view code, Dialect dialect) {
  if (std::ranges::all_of(code, [](unsigned char c) { return c < 0x80; })) return std::string(code);
  std::string plain;
  plain.reserve(code.size());
  for (Lexer lexer(code, dialect); !lexer.rest().empty();) {
    if (const auto curly = find_curly_string(lexer.rest())) {
      plain += curly->second;
      lexer.skip(curly->first);
    } else if (const auto odd = find_lookalike(lexer.rest())) {
      plain += odd->meant;
      lexer.skip(odd->typed.size());
    } else {
      plain += lexer.next().text;
    }
  }
  return plain;
}

/// Copies text into a Source, with each included file in place of its `#include` line.
class Source::Expander {
 public:
  Expander(Source& source, Dialect dialect, const Search& search)
      : source_(source), dialect_(dialect), search_(search) {}

  // NOLINTNEXTLINE(misc-no-recursion): a file that is open is never entered again
  Result<void> add(std::string_view raw, Place place) {
    bytes_ += raw.size();
    if (bytes_ > max_bytes()) {
      return fail(std::string(is_score() ? "the score" : "the orchestra") +
                      " and its includes are larger than " + in_mebibytes(max_bytes()),
                  place.file, place.line);
    }
    const std::string text = replace_lookalikes(raw, dialect_);
    source_.runs_.push_back({line_, place});
    const int first_line = place.line;
    ScoreLine score_line;
    for (Lexer lexer(text, dialect_); const Token token = lexer.next();) {
      place.line = first_line + token.start.line - 1;
      if (is_score()) ORCHARD_TRY(check_commas(token, text, score_line, place));
      if (const auto name = token.is("#include") ? included_name(lexer) : std::nullopt) {
        const auto taken = include(*name, place);
        if (!taken) return fail(taken.error());
        if (*taken) {
          // Csound ignores what follows the path on its line.
          lexer.skip(lexer.rest().find('\n'));
          source_.runs_.push_back({line_, place});
          continue;
        }
      }
      if (token.text[0] == '"') {
        append(mend_string(token.text, place));
      } else {
        append(token.text);
      }
    }
    return {};
  }

 private:
  /// How far `check_commas` has come in the current line.
  struct ScoreLine {
    std::optional<std::size_t> statement_offset;
    bool is_checked = false;
  };

  [[nodiscard]] bool is_score() const { return dialect_ != Dialect::orchestra; }

  [[nodiscard]] std::size_t max_bytes() const {
    return is_score() ? max_score_bytes : max_orchestra_bytes;
  }

  /// Takes each token of a score, and examines a statement when it comes to its first comma.
  Result<void> check_commas(const Token& token, std::string_view text, ScoreLine& line,
                            const Place& place) {
    if (token.kind == TokenKind::newline) line = {};
    // Csound reads nothing after an `e` statement, so any text may follow one.
    if (token.kind == TokenKind::newline || token.is_blank() || has_ended_) return {};
    if (!line.statement_offset) {
      line.statement_offset = token.start.offset;
      has_ended_ = token.text[0] == 'e';
    }
    if (!token.is(",") || std::exchange(line.is_checked, true) ||
        !is_statement_with_decimal_comma(text.substr(*line.statement_offset))) {
      return {};
    }
    return fail("a number in the score has a comma", place.file, place.line, decimal_comma_hint);
  }

  void append(std::string_view piece) {
    source_.text_ += piece;
    line_ += static_cast<int>(std::ranges::count(piece, '\n'));
  }

  /// A doubled backslash becomes one slash.
  static std::string with_slashes(std::string_view string) {
    std::string path;
    for (const char letter : string) {
      if (letter != '\\' || !path.ends_with('/')) path += letter == '\\' ? '/' : letter;
    }
    return path;
  }

  /// Rewrites a string that Csound would misread.
  [[nodiscard]] std::string mend_string(std::string_view piece, const Place& place) const {
    std::string text =
        names_file_with_backslashes(piece, place) ? with_slashes(piece) : std::string(piece);
    // Even in a string, Csound takes the "m " of "drum 2.wav" for a score's mark, and drops all up
    // to the next letter. An escaped space keeps it from that.
    for (std::size_t at = 1; is_score() && at + 1 < text.size(); ++at) {
      const bool follows_mark = text[at] == ' ' && (text[at - 1] == 'm' || text[at - 1] == 'n');
      if (follows_mark && !is_letter(text[at + 1])) text.insert(at++, 1, '\\');
    }
    return text;
  }

  /// Csound would read the separators of "samples\tom.wav" as escapes.
  [[nodiscard]] bool names_file_with_backslashes(std::string_view piece, const Place& place) const {
    if (!piece.ends_with('"') || piece.size() > max_path_bytes || !contains(piece, "\\") ||
        !contains(piece, ".") || contains(piece, "\\\"") || contains(piece, "\n")) {
      return false;
    }
    const fs::path path = with_slashes(piece.substr(1, piece.size() - 2));
    const auto has_it = [&](const fs::path& folder) { return is_there(folder / path); };
    return is_one_of(to_lower(path.extension().string()),
                     {".wav", ".aif", ".aiff", ".flac", ".ogg", ".mp3", ".mid", ".sf2"}) ||
           (path.has_extension() && (has_it(fs::path(place.file).parent_path()) ||
                                     std::ranges::any_of(search_.folders, has_it)));
  }

  std::optional<fs::path> find(const std::string& name, const Place& from) {
    std::vector<fs::path> folders{fs::path(from.file).parent_path()};
    folders.insert(folders.end(), search_.folders.begin(), search_.folders.end());
    for (const fs::path& folder : folders) {
      std::error_code ignored;
      fs::path path = folder / name;
      if (search_.files != nullptr) search_.files->push_back(path);
      if (!is_there(path) || fs::is_directory(path, ignored)) continue;
      if (std::ranges::count(open_, fs::canonical(path, ignored)) > 0) break;
      return path;
    }
    return {};
  }

  /// False if the line is left to Csound, as it is for a file that is missing or already open: an
  /// #ifdef may hide it.
  // NOLINTNEXTLINE(misc-no-recursion)
  Result<bool> include(const std::string& name, const Place& from) {
    const auto refuse = [&](const std::string& why) { return fail(why, from.file, from.line); };
    if (contains(name, "://") && !search_.allow_urls) return fail(refusal("the URL " + name, from));
    if (++includes_ > max_includes)
      return refuse("the includes come to more than " + std::to_string(max_includes) + " files");
    const auto path = find(name, from);
    if (!path && name.size() > longest_name_for_csound) {
      append("#include \"..." + name.substr(name.size() - longest_name_for_csound) + '"');
      return true;
    }
    if (!path) return false;
    std::error_code ignored;
    if (!fs::is_regular_file(*path, ignored)) return refuse(name + " is not an ordinary file");
    if (open_.size() == max_include_depth)
      return refuse("includes are nested more than " + std::to_string(max_include_depth) + " deep");
    auto text = read_text(*path, max_bytes());
    ORCHARD_TRY(text);
    open_.push_back(fs::canonical(*path, ignored));
    append("\n");
    ORCHARD_TRY(add(*text, {path->string(), 1}));
    append("\n");
    open_.pop_back();
    return true;
  }

  Source& source_;
  Dialect dialect_;
  const Search& search_;
  std::vector<fs::path> open_;  // the files that are being included, outermost first
  std::size_t includes_ = 0;
  std::size_t bytes_ = 0;
  int line_ = 1;
  bool has_ended_ = false;
};

Result<Source> Source::expand(std::string_view text, const Place& start, Dialect dialect,
                              const Search& search) {
  Source source;
  ORCHARD_TRY(Expander(source, dialect, search).add(text, start));
  source.text_ += '\n';
  return source;
}

Place Source::place(int line) const {
  if (runs_.empty()) return {};
  if (line < 1) return {runs_.front().from.file, 0};
  line = std::min(line, static_cast<int>(std::ranges::count(text_, '\n')));
  const Run& run = *std::prev(std::ranges::upper_bound(runs_, line, {}, &Run::first_line));
  return {run.from.file, run.from.line + line - run.first_line};
}

std::string_view Source::line_at(const Place& place) const {
  const auto lines = split(text_, '\n');
  for (auto run = runs_.begin(); run != runs_.end(); ++run) {
    const int line = run->first_line + place.line - run->from.line;
    const auto end = std::next(run) != runs_.end() ? std::next(run)->first_line : std::ssize(lines);
    if (run->from.file == place.file && line >= run->first_line && line < end)
      return lines[line - 1];
  }
  return {};
}

std::optional<double> Source::setting(std::string_view name) const {
  for (Lexer lexer(text_, Dialect::orchestra); const Token token = lexer.next();) {
    if (!token.is(name)) continue;
    Lexer ahead = lexer;
    if (!ahead.next_code().is("=") || ahead.rest().starts_with('=')) continue;
    std::string value;
    for (Token part = ahead.next_code(); part && part.kind != TokenKind::newline;
         part = ahead.next()) {
      value += part.is_blank() ? " " : part.text;
    }
    return parse_number(trim(value)).value_or(std::nan(""));
  }
  return {};
}

int Source::find_line(std::string_view part) const {
  const std::size_t at = text_.find(part);
  if (at == std::string::npos) return 0;
  return 1 + static_cast<int>(std::ranges::count(std::string_view(text_).substr(0, at), '\n'));
}

}  // namespace orchard::csound
