#include "csound/document/score_sorter.hpp"

#include <fmt/core.h>

#include <cstdlib>

#include "core/errors.hpp"
#include "core/strings.hpp"
#include "csound/backend/instance.hpp"
#include "csound/opcodes/own_opcodes.hpp"
#include "language/score_text.hpp"
#include "language/trust.hpp"
#include "platform/locale.hpp"

namespace orchard::csound {
namespace {

std::vector<std::string> fields_of(std::string_view line) {
  std::vector<std::string> fields;
  while (!trim(line).empty()) fields.emplace_back(take_score_field(line));
  return fields;
}

/// Sorted lines give p2 and p3 twice, in beats and then in seconds, and numbers in hexadecimal.
std::vector<std::string> plain_lines(std::string_view sorted) {
  const ThreadCLocale locale;
  const auto number = [](const std::string& field) { return std::strtod(field.c_str(), nullptr); };
  std::vector<std::string> lines;
  double section_start = 0;
  double end = 0;
  for (const std::string_view line : split(sorted, '\n')) {
    if (line.starts_with('s')) section_start = end;
    if (!starts_with_any(line, {"i", "f", "q", "d", "a"})) continue;
    const auto fields = fields_of(line.substr(1));
    if (fields.size() < 3) continue;
    const double start = section_start + number(fields[2]);
    const bool lasts = line[0] == 'i' && fields.size() > 4;
    end = std::max(end, start + (lasts ? std::max(0.0, number(fields[4])) : 0));
    if (line[0] == 'f' && number(fields[0]) == 0) continue;
    std::string& plain = lines.emplace_back(fmt::format("{} {} {}", line[0], fields[0], start));
    for (std::size_t i = 4; i < fields.size(); ++i)
      plain += fields[i][0] == '"' ? " " + fields[i] : fmt::format(" {}", number(fields[i]));
  }
  return lines;
}

}  // namespace

Result<std::vector<std::string>> sort_score(std::string_view score,
                                            const std::filesystem::path& folder) {
  // Most scores are one plain line, which needs no instance. Making one takes milliseconds.
  score = trim(score);
  ScoreBuffer unused;
  if (!contains(score, "\n") && clean_score(score, unused) == nullptr)
    return std::vector{std::string(score)};

  auto document = std::make_shared<Document>();
  document->name = "the score";
  document->folders = {folder.string()};
  auto orchestra = Source::expand("instr 1\nendin", {document->name, 1}, Dialect::orchestra, {});
  auto source = Source::expand(score, {document->name, 1}, Dialect::score, {{folder}});
  ORCHARD_TRY(orchestra);
  ORCHARD_TRY(source);
  // As in live code, #includestr is refused wherever it stands, since its path could be a URL.
  if (const int line = source->find_line("#includestr"))
    return fail(refusal("#includestr", source->place(line)));
  document->orchestra = std::move(*orchestra);
  document->score = std::move(*source);
  auto instance = Instance::compile(document, {.event_capacity = 1}, own_opcodes());
  ORCHARD_TRY(instance);
  auto sorted = (*instance)->sorted_score();
  ORCHARD_TRY(sorted);

  std::vector<Message> remarks;
  (*instance)->drain(remarks, true);
  for (const Message& remark : remarks) {
    if (remark.level == Level::warning && starts_with_any(remark.what.cause, {"sread", "swrite"}))
      return fail("in the score: " + remark.what.cause);
  }
  return plain_lines(*sorted);
}

}  // namespace orchard::csound
