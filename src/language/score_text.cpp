#include "language/score_text.hpp"

#include <cstdlib>
#include <string>
#include <utility>

#include "core/strings.hpp"
#include "files/typing.hpp"
#include "language/lexer.hpp"

namespace orchard::csound {
namespace {

/// Checks one line that has no comments left in it.
const char* line_fault(std::string_view line) noexcept {
  if (line.empty()) return nullptr;
  const char statement = line[0];
  if (!contains("ifdqae", {&statement, 1})) return "a score line starts with i, f, d, q, a or e";
  int fields = 0;
  bool deletes_table = false;
  for (line = trim(line.substr(1)); !line.empty(); ++fields) {
    const std::string_view field = take_score_field(line);
    if (field[0] == '"') {
      // A backslash does not carry a string over the end of a line, as it does in an orchestra.
      if (field.size() < 2 || !field.ends_with('"') || field.ends_with("\\\"") ||
          contains(field, "\n")) {
        return "a string in the score line is not closed";
      }
    } else if (const auto number = parse_number(field)) {
      if (fields == 1 && *number < 0) return "the score line's start time is negative";
      deletes_table = deletes_table || (statement == 'f' && fields == 0 && *number < 0);
    } else if (has_decimal_comma(field)) {
      return "a number in the score line has a comma: write the decimal mark as a point";
    } else if (field != ".") {
      return "the fields of a live score line are numbers or quoted strings";
    }
  }
  const int needed = statement == 'e' ? 0 : deletes_table ? 1 : statement == 'f' ? 4 : 3;
  return fields < needed ? "the score line has too few fields" : nullptr;
}

/// A sorted line's fields after p1: p2 and p3, each first in beats and then in seconds, and so on.
std::vector<std::string_view> later_fields(std::string_view line) {
  line.remove_prefix(1);
  take_score_field(line);
  return words(line);
}

double hex_field(const std::vector<std::string_view>& fields, std::size_t index) {
  return index < fields.size() ? std::strtod(std::string(fields[index]).c_str(), nullptr) : 0;
}

}  // namespace

const char* clean_score(std::string_view lines, ScoreBuffer& clean) noexcept {
  if (lines.size() > max_event_bytes) return "the score text is too long";
  std::size_t size = 0;
  std::size_t line_start = 0;
  Lexer lexer(lines, Dialect::live_score);
  for (bool has_more = true; has_more;) {
    const Token token = lexer.next();
    has_more = static_cast<bool>(token);
    if (has_more && token.kind != TokenKind::newline) {
      if (token.kind != TokenKind::comment)
        size += token.text.copy(clean.data() + size, token.text.size());
      continue;
    }
    const std::string_view line(clean.data() + line_start, size - line_start);
    if (contains(line, {"\0", 1})) return "the score text holds a zero byte";
    if (const char* fault = line_fault(trim(line))) return fault;
    clean[size++] = '\n';
    line_start = size;
  }
  clean[size] = '\0';
  return nullptr;
}

std::string_view take_score_field(std::string_view& line) noexcept {
  line = trim(line);
  const std::string_view field = line.starts_with('"')
                                     ? Lexer(line, Dialect::live_score).next().text
                                     : line.substr(0, line.find_first_of(" \t"));
  line.remove_prefix(field.size());
  return field;
}

std::pair<std::string_view, std::string_view> split_channel_line(std::string_view line) noexcept {
  line = {std::ranges::find_if_not(line, is_space), line.end()};
  const std::string_view name(line.begin(), std::ranges::find_if(line, is_space));
  return {name, line.substr(std::min(name.size() + 1, line.size()))};
}

ScoreFacts study_sorted_score(std::string_view sorted) {
  ScoreFacts facts;
  double section_seconds = 0;
  bool opening = true;
  for (const std::string_view line : split(sorted, '\n')) {
    if (line.empty() || line[0] == 'w') continue;
    const char statement = line[0];
    const auto fields = later_fields(line);
    facts.has_notes = facts.has_notes || statement == 'i';
    const double start = hex_field(fields, fields.size() > 1 ? 1 : 0);
    const double length = statement == 'i' ? std::max(0.0, hex_field(fields, 3)) : 0;
    section_seconds = std::max(section_seconds, start + length);
    if (statement == 's') facts.seconds += std::exchange(section_seconds, 0);
    opening = opening && statement == 'f' && start == 0;
    facts.opening_tables += opening ? 1 : 0;
  }
  facts.seconds += section_seconds;
  return facts;
}

std::optional<std::string> make_endless(std::string_view sorted, bool is_effect,
                                        bool reads_duration) {
  constexpr double long_note_seconds = 600;
  constexpr std::string_view for_ever = "800000000000 800000000000";  // the value of a score's `z`
  // Each section starts with a line of tempo, which an empty score lacks: it is endless already.
  const std::size_t section = sorted.rfind("\nw") + 1;
  if (!sorted.substr(section).starts_with('w')) return std::string(sorted);
  auto lines = split(sorted.substr(section), '\n');
  std::erase_if(lines, [](std::string_view line) {
    return line.empty() || line[0] == 's' || line[0] == 'e';
  });

  const auto end_of = [](std::string_view line) {
    const auto fields = later_fields(line);
    return line[0] == 'i' && hex_field(fields, 3) > 0 ? hex_field(fields, 1) + hex_field(fields, 3)
                                                      : -1;
  };
  const double last_end = end_of(std::ranges::max(lines, {}, end_of));
  std::string endless(sorted.substr(0, section));
  for (std::string_view line : lines) {
    const auto fields = later_fields(line);
    const bool stays_on = end_of(line) > 0 && ((is_effect && end_of(line) == last_end) ||
                                               hex_field(fields, 3) >= long_note_seconds);
    // A note of 1e8 seconds or more already outlasts any performance.
    if (stays_on && hex_field(fields, 3) < 1e8) {
      if (reads_duration) return {};
      endless.append(line.begin(), fields[2].begin()).append(for_ever);
      line = {fields[3].end(), line.end()};
    }
    endless.append(line).push_back('\n');
  }
  return endless.append("f 0 ").append(for_ever).append("\ne\n");
}

}  // namespace orchard::csound
