#include "csound/opcode_node/opcode_manual.hpp"

#include <utility>

#include "core/strings.hpp"
#include "csound/backend/opcode_types.hpp"
#include "files/text.hpp"
#include "platform/system.hpp"

namespace orchard::csound {
namespace {

/// What lies between the next `open` and its `close`. `text` moves past it.
std::string_view take_between(std::string_view& text, std::string_view open,
                              std::string_view close) {
  text.remove_prefix(std::min(std::min(text.find(open), text.size()) + open.size(), text.size()));
  const std::string_view inside = text.substr(0, text.find(close));
  text.remove_prefix(inside.size());
  return inside;
}

std::string without_tags(std::string_view html) {
  std::string text;
  bool is_in_tag = false;
  for (const char letter : html) {
    if (!is_in_tag && letter != '<') text += letter;
    is_in_tag = letter == '<' || (is_in_tag && letter != '>');
  }
  std::string line;
  for (const std::string_view word : words(text))
    line += (line.empty() ? "" : " ") + std::string(word);
  return line;
}

/// The names in one side of a synopsis, without remarks such as "(init rate args only)".
std::vector<std::string> names_in(std::string_view html) {
  const std::string text = without_tags(html);
  std::vector<std::string> names;
  bool is_in_name = false;
  for (const char letter : std::string_view(text).substr(0, text.find_first_of(");"))) {
    if (is_word(letter) && !is_in_name) names.emplace_back();
    is_in_name = is_word(letter);
    if (is_in_name) names.back() += letter;
  }
  return names;
}

std::vector<ManualEntry> read_page(std::string_view page, const std::string& name) {
  take_between(page, R"(<div class="refnamediv">)", "</h2>");
  std::string description = without_tags(take_between(page, "<p>", "</p>"));
  constexpr std::string_view dash = "\u2014 ";
  if (contains(description, dash)) description.erase(0, description.find(dash) + dash.size());

  std::vector<ManualEntry> forms;
  const std::string command = "<strong>" + name + "</strong>";
  while (!page.empty()) {
    const std::string_view line = take_between(page, R"(<pre class="synopsis">)", "</pre>");
    const std::size_t at = line.find(command);
    if (at == std::string_view::npos) continue;
    forms.push_back(
        {description, names_in(line.substr(0, at)), names_in(line.substr(at + command.size()))});
  }
  if (forms.empty()) forms.push_back({description, {}, {}});
  return forms;
}

/// How well names, whose first letters give their types, suit those types.
int likeness(const std::vector<std::string>& names, const Types& types) {
  int score = names.size() == types.size() ? 1 : 0;
  for (std::size_t i = 0; i < types.size(); ++i) {
    if (i >= names.size()) return score - 2;
    score += names[i][0] == types[i].letter ? 2 : 0;
  }
  return score;
}

}  // namespace

std::vector<ManualEntry> read_manual(const std::vector<OpcodeSignature>& signatures) {
  const std::filesystem::path folder =
      environment_variable("ORCHARD_CSOUND_MANUAL").value_or("/usr/share/doc/csound-doc/html");
  std::vector<ManualEntry> entries;
  std::vector<ManualEntry> forms;
  std::string_view last_name;
  for (const OpcodeSignature& signature : signatures) {
    const std::string& name = signature.name;
    if (std::exchange(last_name, name) != name)
      forms = read_page(read_bytes(folder / (name + ".html")).value_or(""), name);
    const Overload least = match(signature, {}, {}).value_or(Overload());
    entries.push_back(*std::ranges::max_element(forms, {}, [&](const ManualEntry& form) {
      return likeness(form.results, least.outputs) + likeness(form.arguments, least.inputs);
    }));
  }
  return entries;
}

}  // namespace orchard::csound
