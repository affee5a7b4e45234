#include "csound/source.hpp"

#include <array>
#include <cmath>

#include "core/errors.hpp"
#include "core/strings.hpp"
#include "csound/syntax.hpp"
#include "csound/trust.hpp"
#include "files/text.hpp"

namespace orchard::csound {
namespace {

namespace fs = std::filesystem;

constexpr std::size_t max_includes = 10000;

/// What word processors and web pages put in the place of plain characters.
struct Lookalike {
  std::string_view typed;
  std::string_view meant;
};
constexpr std::array<Lookalike, 8> lookalikes{{{"\u00A0", " "},
                                               {"\u202F", " "},
                                               {"\u3000", " "},
                                               {"\u200B", ""},
                                               {"\uFEFF", ""},
                                               {"\u201C", "\""},
                                               {"\u201D", "\""},
                                               {"\u2212", "-"}}};

/// The file named by the `#include` that starts `code`. Any character may serve as the quote.
std::optional<std::string> included_name(std::string_view code) {
  if (!code.starts_with("#include") || code.starts_with("#includestr")) return {};
  const std::string_view rest = trim(code.substr(8, code.find('\n') - 8));
  const std::size_t end = rest.empty() ? std::string_view::npos : rest.find(rest[0], 1);
  if (end == std::string_view::npos) return {};
  std::string name(rest.substr(1, end - 1));
  std::ranges::replace(name, '\\', '/');
  return name;
}

}  // namespace

std::string straighten(std::string_view code, bool is_score) {
  std::string plain;
  plain.reserve(code.size());
  while (!code.empty()) {
    std::size_t length = quoted_length(code, is_score);
    const auto* found = std::ranges::find_if(
        lookalikes, [&](const Lookalike& entry) { return code.starts_with(entry.typed); });
    if (length == 0 && found != lookalikes.end()) {
      plain += found->meant;
      length = found->typed.size();
    } else {
      length = std::max<std::size_t>(length, 1);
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
    const std::string text = straighten(raw, is_score_);
    source_.runs_.push_back({line_, place});
    for (std::string_view code = text; !code.empty();) {
      if (const auto name = included_name(code)) {
        if (contains(*name, "://") && !search_.allow_urls) {
          return fail(refusal("the URL " + *name, place));
        }
        // A file that is missing or already open is left to Csound: an #ifdef may hide it.
        if (const auto path = find(*name, place)) {
          ORCHARD_TRY(include(*path, place));
          code.remove_prefix(std::min(code.find('\n'), code.size()));
          source_.runs_.push_back({line_, place});
          continue;
        }
      }
      const std::string_view piece =
          code.substr(0, std::max<std::size_t>(1, quoted_length(code, is_score_)));
      place.line += append(piece);
      code.remove_prefix(piece.size());
    }
    return {};
  }

 private:
  int append(std::string_view piece) {
    const int lines = static_cast<int>(std::ranges::count(piece, '\n'));
    source_.text_ += piece;
    line_ += lines;
    return lines;
  }

  std::optional<fs::path> find(const std::string& name, const Place& from) {
    std::vector<fs::path> folders{fs::path(from.file).parent_path()};
    folders.insert(folders.end(), search_.folders.begin(), search_.folders.end());
    for (const fs::path& folder : folders) {
      std::error_code ignored;
      fs::path path = folder / name;
      if (search_.files != nullptr) search_.files->push_back(path);
      if (!fs::is_regular_file(path, ignored)) continue;
      const auto same = [&](const fs::path& open) { return fs::equivalent(open, path, ignored); };
      if (std::ranges::any_of(open_, same)) break;
      return path;
    }
    return {};
  }

  // NOLINTNEXTLINE(misc-no-recursion)
  Result<void> include(const fs::path& path, const Place& from) {
    if (++includes_ > max_includes || source_.text_.size() > max_file_bytes) {
      return fail("the includes come to more than 10000 files or 256 MiB", from.file, from.line);
    }
    auto text = read_text(path);
    ORCHARD_TRY(text);
    open_.push_back(path);
    append("\n");
    ORCHARD_TRY(add(*text, {path.string(), 1}));
    append("\n");
    open_.pop_back();
    return {};
  }

  Source& source_;
  bool is_score_;
  const Search& search_;
  std::vector<fs::path> open_;
  std::size_t includes_ = 0;
  int line_ = 1;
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
