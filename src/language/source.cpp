#include "language/source.hpp"

#include <cmath>

#include "core/errors.hpp"
#include "core/strings.hpp"
#include "files/paths.hpp"
#include "files/text.hpp"
#include "files/typing.hpp"
#include "language/syntax.hpp"
#include "language/trust.hpp"

namespace orchard::csound {
namespace {

namespace fs = std::filesystem;

constexpr std::size_t max_path_bytes = 4096;
// Csound copies the name of a file that it includes into 100 bytes, however long it is.
constexpr std::size_t longest_name_for_csound = 90;

/// The file named by the `#include` that starts `code`. Any character may serve as the quote.
std::optional<std::string> included_name(std::string_view code) {
  if (!code.starts_with("#include") || code.starts_with("#includestr")) return {};
  code = code.substr(0, max_path_bytes);
  const std::string_view rest = trim(code.substr(8, code.find('\n') - 8));
  const std::size_t end = rest.empty() ? std::string_view::npos : rest.find(rest[0], 1);
  if (end == std::string_view::npos) return {};
  return with_slashes(std::string(rest.substr(1, end - 1)));
}

/// Csound would drop the rest of such a line, and play on.
bool is_statement_with_decimal_comma(std::string_view code) {
  const auto is_plain = [](char c) { return is_word(c) || contains(" \t.,+-<>^", {&c, 1}); };
  const std::string_view line = trim({code.begin(), std::ranges::find_if_not(code, is_plain)});
  if (line.size() < 2 || !contains("ift", line.substr(0, 1)) || is_letter(line[1])) return false;
  return has_decimal_comma(line) && std::ranges::any_of(words(line), [](std::string_view field) {
           return std::ranges::count(field, ',') == 1 && has_decimal_comma(field);
         });
}

}  // namespace

std::string straighten(std::string_view code, bool is_score) {
  std::string plain;
  plain.reserve(code.size());
  while (!code.empty()) {
    const auto* const run = std::ranges::find_if(code, [](unsigned char c) {
      return c >= 0x80 || c == '"' || c == ';' || c == '/' || c == '{';
    });
    auto length = static_cast<std::size_t>(run - code.begin());
    if (length > 0) {
      plain += code.substr(0, length);
    } else if (const auto curly = find_curly_string(code)) {
      plain += curly->second;
      length = curly->first;
    } else if (const auto odd = find_lookalike(code)) {
      plain += odd->meant;
      length = odd->typed.size();
    } else {
      length = std::max<std::size_t>(1, quoted_length(code, is_score));
      plain += code.substr(0, length);
    }
    code.remove_prefix(length);
  }
  return plain;
}

class Source::Expander {
 public:
  Expander(Source& source, bool is_score, const Search& search)
      : source_(source), is_score_(is_score), search_(search) {}

  // NOLINTNEXTLINE(misc-no-recursion): a file that is open is never entered again
  Result<void> add(std::string_view raw, Place place) {
    bytes_ += raw.size();
    if (bytes_ > max_bytes()) {
      return fail(std::string(is_score_ ? "the score" : "the orchestra") +
                      " and its includes are larger than " + in_mebibytes(max_bytes()),
                  place.file, place.line);
    }
    const std::string text = straighten(raw, is_score_);
    source_.runs_.push_back({line_, place});
    bool starts_line = true;
    for (std::string_view code = text; !code.empty();) {
      if (is_score_ && starts_line) ORCHARD_TRY(check_statement(code, place));
      if (const auto name = included_name(code)) {
        const auto taken = include(*name, place);
        if (!taken) return fail(taken.error());
        if (*taken) {
          code.remove_prefix(std::min(code.find('\n'), code.size()));
          source_.runs_.push_back({line_, place});
          continue;
        }
      }
      const std::string_view piece = code.substr(0, piece_length(code));
      place.line += piece[0] == '"' ? append(mend_string(piece, place)) : append(piece);
      starts_line = piece.ends_with('\n');
      code.remove_prefix(piece.size());
    }
    return {};
  }

 private:
  [[nodiscard]] std::size_t max_bytes() const {
    return is_score_ ? max_score_bytes : max_orchestra_bytes;
  }

  /// A string, a comment, or code up to the end of its line or the next thing that may matter.
  [[nodiscard]] std::size_t piece_length(std::string_view code) const {
    if (const std::size_t quoted = quoted_length(code, is_score_)) return quoted;
    if (code[0] == '\n') return 1;
    const auto matters = [](char c) {
      return c == '\n' || c == '#' || c == '"' || c == ';' || c == '/' || c == '{';
    };
    return std::find_if(code.begin() + 1, code.end(), matters) - code.begin();
  }

  Result<void> check_statement(std::string_view code, const Place& place) {
    // Notes of any kind may follow the end of a score.
    const auto* const first =
        std::ranges::find_if(code, [](char c) { return c != ' ' && c != '\t'; });
    has_ended_ = has_ended_ || (first != code.end() && *first == 'e');
    if (has_ended_ || !is_statement_with_decimal_comma(code)) return {};
    return fail("a number in the score has a comma", place.file, place.line, decimal_comma_hint);
  }

  int append(std::string_view piece) {
    const int lines = static_cast<int>(std::ranges::count(piece, '\n'));
    source_.text_ += piece;
    line_ += lines;
    return lines;
  }

  static std::string with_slashes(std::string_view string) {
    std::string path;
    for (const char letter : string) {
      if (letter != '\\' || !path.ends_with('/')) path += letter == '\\' ? '/' : letter;
    }
    return path;
  }

  [[nodiscard]] std::string mend_string(std::string_view piece, const Place& place) const {
    std::string text =
        names_file_with_backslashes(piece, place) ? with_slashes(piece) : std::string(piece);
    // Even in a string, Csound takes the "m " of "drum 2.wav" for a score's mark, and drops all up
    // to the next letter. An escaped space keeps it from that.
    for (std::size_t at = 1; is_score_ && at + 1 < text.size(); ++at) {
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
  bool is_score_;
  const Search& search_;
  std::vector<fs::path> open_;
  std::size_t includes_ = 0;
  std::size_t bytes_ = 0;
  int line_ = 1;
  bool has_ended_ = false;
};

Result<Source> Source::expand(std::string_view text, const Place& start, bool is_score,
                              const Search& search) {
  Source source;
  ORCHARD_TRY(Expander(source, is_score, search).add(text, start));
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
  for (std::string_view code = text_; !code.empty();) {
    const auto word =
        static_cast<std::size_t>(std::ranges::find_if_not(code, is_word) - code.begin());
    if (code.substr(0, word) == name) {
      const std::string_view rest = trim(code.substr(word, code.find_first_of(";/\n") - word));
      if (rest.starts_with('=') && !rest.starts_with("==")) {
        return parse_number(trim(rest.substr(1))).value_or(std::nan(""));
      }
    }
    code.remove_prefix(std::max<std::size_t>({1, word, quoted_length(code, false)}));
  }
  return {};
}

int Source::find_line(std::string_view part) const {
  const std::size_t at = text_.find(part);
  if (at == std::string::npos) return 0;
  return 1 + static_cast<int>(std::ranges::count(std::string_view(text_).substr(0, at), '\n'));
}

}  // namespace orchard::csound
