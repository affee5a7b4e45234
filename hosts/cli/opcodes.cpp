#include <fmt/core.h>

#include "cli/commands.hpp"
#include "core/errors.hpp"
#include "core/strings.hpp"
#include "engine/opcode_list.hpp"

namespace orchard::cli {
namespace {

std::string joined(const std::vector<std::string>& names) {
  std::string text;
  for (const std::string& name : names) text += (text.empty() ? "" : ", ") + name;
  return text;
}

void print_row(const std::string& row) {
  fmt::print("{}\n", row.substr(0, row.find_last_not_of(' ') + 1));
}

void print_opcodes(const std::vector<ListedOpcode>& opcodes) {
  std::string_view last_name;
  for (const auto& [signature, manual] : opcodes) {
    if (std::exchange(last_name, signature.name) != signature.name)
      print_row(fmt::format("{}  {}", signature.name, manual.description));
    const bool is_described = !manual.results.empty() || !manual.arguments.empty();
    const std::string remark = !signature.reason.empty() ? "not supported: " + signature.reason
                               : is_described
                                   ? fmt::format("{} {} {}", joined(manual.results), signature.name,
                                                 joined(manual.arguments))
                                   : "";
    print_row(fmt::format("  out {:6} in {:14} {}", '"' + signature.out + '"',
                          '"' + signature.in + '"', trim(remark)));
  }
}

}  // namespace

Result<void> list_opcodes(const Options& options) {
  auto opcodes = list_all_opcodes();
  ORCHARD_TRY(opcodes);
  std::vector<std::string> names;
  for (const ListedOpcode& opcode : *opcodes) names.push_back(opcode.signature.name);

  // An opcode's exact name is searched for in names alone, and any other word in descriptions too.
  const bool is_name = std::ranges::count(names, options.search) > 0;
  const std::string word = to_lower(options.search);
  std::erase_if(*opcodes, [&](const ListedOpcode& opcode) {
    return !contains(to_lower(opcode.signature.name), word) &&
           (is_name || !contains(to_lower(opcode.manual.description), word));
  });
  if (opcodes->empty())
    return fail("no opcode matches '" + options.search + "'", {}, 0,
                suggest(options.search, names));
  std::ranges::stable_partition(*opcodes, [&](const ListedOpcode& opcode) {
    return opcode.signature.name == options.search;
  });
  if (options.json) {
    fmt::print("{}\n", to_json(*opcodes));
  } else {
    print_opcodes(*opcodes);
  }
  return {};
}

}  // namespace orchard::cli
