#include "csound/sections.hpp"

#include <array>
#include <optional>

#include "core/errors.hpp"
#include "core/strings.hpp"
#include "csound/syntax.hpp"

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

/// In code, a closing tag inside a string or a comment does not count, unless there is no other.
std::size_t find_closing(std::string_view lowered, std::size_t from, const Tag& tag) {
  const std::string closing = "</" + to_lower(tag.name) + ">";
  const bool is_score = tag.kind == SectionKind::score;
  if (is_score || tag.kind == SectionKind::orchestra) {
    for (std::size_t at = from; at < lowered.size();) {
      const std::string_view rest = lowered.substr(at);
      if (rest.starts_with(closing)) return at;
      at += std::max<std::size_t>(1, quoted_length(rest, is_score));
    }
  }
  return lowered.find(closing, from);
}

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
  while (at < text.size() && (is_space(text[at]) || text.substr(at).starts_with("\u00A0"))) {
    at += is_space(text[at]) ? 1 : 2;
  }
  return at;
}

}  // namespace

std::string Section::attribute(std::string_view name) const {
  const std::size_t at = to_lower(attributes).find(name);
  if (at == npos) return {};
  std::string_view value = trim(attributes.substr(at + name.size()));
  if (!value.starts_with('=')) return {};
  value = trim(value.substr(1));
  if (value.starts_with('"')) value = value.substr(1, value.find('"', 1) - 1);
  return std::string(value);
}

Result<std::vector<Section>> split_sections(std::string_view text) {
  const std::string lowered = to_lower(text);
  std::vector<Section> sections;
  int line = 1;
  std::size_t counted = 0;
  bool has_ended = false;  // for Csound; a panel may still follow
  // A tag counts only at the start of a line or straight after another tag.
  for (std::size_t at = skip_space(text, 0); at < text.size(); at = skip_space(text, at)) {
    const std::size_t end = text[at] == '<' ? find_tag_end(text, at) : npos;
    if (end == npos) {
      at = text.find('\n', at);
      continue;
    }
    const std::string_view inside = std::string_view(lowered).substr(at + 1, end - at - 1);
    const std::string_view name = inside.substr(0, inside.find_first_of(" \t"));
    has_ended = has_ended || is_one_of(name, {"/csoundsynthesizer", "/csoundsynthesiser"});
    at = end + 1;

    const auto* tag = std::ranges::find(tags, name, [](const Tag& t) { return to_lower(t.name); });
    if (tag == tags.end() || (has_ended && tag->kind >= SectionKind::options)) continue;
    line += static_cast<int>(std::count(text.begin() + counted, text.begin() + end, '\n'));
    counted = end;
    const std::size_t closing = find_closing(lowered, at, *tag);
    if (closing == npos && !tag->kind) continue;
    if (closing == npos) {
      const std::string shown(tag->name);
      return fail("<" + shown + "> is never closed", {}, line, "add </" + shown + ">");
    }
    if (tag->kind) {
      const std::size_t attributes = inside.size() - name.size();
      sections.push_back({*tag->kind, text.substr(end - attributes, attributes),
                          text.substr(at, closing - at), line});
    }
    at = closing + name.size() + 3;
  }
  return sections;
}

}  // namespace orchard::csound
