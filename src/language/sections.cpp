#include "language/sections.hpp"

#include <array>
#include <optional>
#include <set>

#include "core/errors.hpp"
#include "core/limits.hpp"
#include "core/strings.hpp"
#include "files/typing.hpp"
#include "language/source.hpp"

namespace orchard::csound {
namespace {

constexpr auto npos = std::string_view::npos;

struct Tag {
  std::string_view name;
  std::optional<SectionKind> kind;  // none: skipped whole, since it may hold any text
};

constexpr std::array<Tag, 15> tags{{{"CsOptions", SectionKind::options},
                                    {"CsInstruments", SectionKind::orchestra},
                                    {"CsScore", SectionKind::score},
                                    {"CsFile", SectionKind::text_file},
                                    {"CsFileB", SectionKind::coded_file},
                                    {"CsSampleB", SectionKind::coded_sample},
                                    {"CsMidifileB", SectionKind::coded_midi},
                                    {"CsMidifile", {}},
                                    {"CsLicence", {}},
                                    {"CsLicense", {}},
                                    {"CsVersion", {}},
                                    {"csLADSPA", SectionKind::effect_tags},
                                    {"csVSTfx", SectionKind::effect_tags},
                                    {"csVSTi", SectionKind::instrument_tags},
                                    {"Cabbage", SectionKind::widgets}}};

/// Finds closing tags. It remembers each search that reached the end of the text, so that a file
/// with many unclosed tags does not take quadratic time.
class ClosingFinder {
 public:
  ClosingFinder(std::string_view text, std::string_view lowered) : text_(text), lowered_(lowered) {}

  /// In code, a closing tag inside a string or a comment does not count, unless there is no other.
  std::size_t find(std::size_t from, const Tag& tag) {
    const std::string closing = "</" + to_lower(tag.name) + ">";
    const bool is_score = tag.kind == SectionKind::score;
    if ((is_score || tag.kind == SectionKind::orchestra) && !only_quoted_.contains(&tag)) {
      const std::size_t at =
          find_in_code(from, closing, is_score ? Dialect::score : Dialect::orchestra);
      if (at != npos) return at;
      only_quoted_.insert(&tag);
    }
    const std::size_t found = absent_.contains(&tag) ? npos : lowered_.find(closing, from);
    if (found == npos) absent_.insert(&tag);
    return found;
  }

 private:
  [[nodiscard]] std::size_t find_in_code(std::size_t from, const std::string& closing,
                                         Dialect dialect) const {
    Lexer lexer(text_.substr(from), dialect);
    for (std::size_t at = lowered_.find(closing, from); at != npos;) {
      Token token = lexer.next();
      while (from + token.end_offset() <= at) token = lexer.next();
      // Csound finds its sections before it preprocesses them, and then knows no `c` comments.
      const bool is_hidden = token.kind == TokenKind::string ||
                             (token.is_blank() && starts_with_any(token.text, {";", "/", "\\"}));
      if (!is_hidden) return at;
      at = lowered_.find(closing, from + token.end_offset());
    }
    return npos;
  }

  std::string_view text_;
  std::string_view lowered_;
  std::set<const Tag*> only_quoted_;
  std::set<const Tag*> absent_;
};

/// The `>` that ends the tag at `at`; a quoted attribute may hold others.
std::size_t find_tag_end(std::string_view text, std::size_t at) {
  bool quoted = false;
  for (; at < text.size() && text[at] != '\n'; ++at) {
    quoted = quoted != (text[at] == '"');
    if (text[at] == '>' && !quoted) return at;
  }
  return npos;
}

/// White space here includes the no-break spaces of a web page.
std::size_t skip_space(std::string_view text, std::size_t at) {
  while (at < text.size()) {
    const auto odd = find_lookalike(text.substr(at));
    if (odd ? !trim(odd->meant).empty() : !is_space(text[at])) break;
    at += odd ? odd->typed.size() : 1;
  }
  return at;
}

/// Where to start looking for tags. Tags normally start a line, but <CsoundSynthesizer> may follow
/// other text on its line, if no line starts with that tag or with <CsInstruments>.
std::size_t find_start(std::string_view lowered) {
  const std::size_t first = lowered.find("<csoundsynthesi");
  if (first == npos) return 0;
  for (auto at = skip_space(lowered, 0); at < lowered.size();
       at = skip_space(lowered, lowered.find('\n', at))) {
    if (starts_with_any(lowered.substr(at), {"<csoundsynthesi", "<csinstruments"})) return 0;
    if (at < first && lowered[at] == '<' && first < lowered.find('\n', at)) return 0;
  }
  return first;
}

}  // namespace

std::string Section::attribute(std::string_view name) const {
  const std::string plain = replace_lookalikes(attributes, foreign_dialect);
  const std::size_t at = to_lower(plain).find(name);
  if (at == npos) return {};
  std::string_view value = trim(std::string_view(plain).substr(at + name.size()));
  if (!value.starts_with('=')) return {};
  value = trim(value.substr(1));
  if (value.starts_with('"')) value = value.substr(1, value.find('"', 1) - 1);
  return std::string(value);
}

Result<std::vector<Section>> split_sections(std::string_view text) {
  const std::string lowered = to_lower(text);
  ClosingFinder finder(text, lowered);
  std::vector<Section> sections;
  int line = 1;
  std::size_t counted = 0;
  bool has_ended = false;  // After </CsoundSynthesizer>, only a panel is read.
  // A tag counts only at the start of a line or straight after another tag.
  for (std::size_t at = skip_space(text, find_start(lowered)); at < text.size();
       at = skip_space(text, at)) {
    const std::size_t end = text[at] == '<' ? find_tag_end(text, at) : npos;
    if (end == npos) {
      at = text.find('\n', at);
      continue;
    }
    const std::string_view inside = std::string_view(lowered).substr(at + 1, end - at - 1);
    const std::string_view name = inside.substr(0, inside.find_first_of(" \t\xC2"));
    has_ended = has_ended || is_one_of(name, {"/csoundsynthesizer", "/csoundsynthesiser"});
    at = end + 1;

    const auto* tag = std::ranges::find(tags, name, [](const Tag& t) { return to_lower(t.name); });
    if (tag == tags.end() || (has_ended && tag->kind >= SectionKind::options)) continue;
    line += static_cast<int>(std::count(text.begin() + counted, text.begin() + end, '\n'));
    counted = end;
    const std::size_t closing = finder.find(at, *tag);
    if (closing == npos && !tag->kind) continue;
    if (closing == npos) {
      const std::string shown(tag->name);
      return fail("<" + shown + "> is never closed", {}, line, "add </" + shown + ">");
    }
    if (tag->kind) {
      if (sections.size() == max_sections)
        return fail("it has more than " + std::to_string(max_sections) + " sections", {}, line);
      const std::size_t attributes = inside.size() - name.size();
      sections.push_back({*tag->kind, text.substr(end - attributes, attributes),
                          text.substr(at, closing - at), line});
    }
    at = closing + name.size() + 3;
  }
  return sections;
}

}  // namespace orchard::csound
