#include <fmt/core.h>

#include <algorithm>
#include <cstdint>
#include <limits>

#include "core/errors.hpp"
#include "core/hash.hpp"
#include "core/strings.hpp"
#include "export/text_export.hpp"
#include "files/atomic_file.hpp"
#include "files/paths.hpp"
#include "orchard/engine.hpp"

namespace orchard {
namespace {

namespace fs = std::filesystem;

bool is_alphanumeric(char letter) { return is_letter(letter) || is_digit(letter); }

/// A C++ literal in plain ASCII. Octal escapes, unlike hexadecimal ones, end by themselves.
std::string cpp_literal(std::string_view text) {
  std::string quoted = "\"";
  for (const char letter : text) {
    if (is_alphanumeric(letter) || std::string_view(" _.-").find(letter) != std::string::npos) {
      quoted += letter;
    } else {
      quoted += fmt::format("\\{:03o}", static_cast<unsigned char>(letter));
    }
  }
  return quoted + '"';
}

/// The hash keeps apart files whose names differ only in what an identifier cannot hold.
std::string cpp_identifier(const fs::path& file) {
  std::string letters = file.stem().string();
  std::erase_if(letters, [](char letter) { return !is_alphanumeric(letter); });
  const auto hash = stable_hash<std::uint32_t>(file.filename().string());
  return fmt::format("Orchard_{:.40}_{:08x}", letters.empty() ? "sound" : letters, hash);
}

/// The lines that declare a port's pins. There are none for play, stop and finished, which every
/// node has already, or for a type of port that no pin can carry.
std::string pin_lines(const Port& port, const std::string& name) {
  const auto line = [&](const char* type, bool is_input) {
    const double most = std::numeric_limits<float>::max();
    return fmt::format("      {{{}, PinType::{}, {}, {:.9g}}},\n", cpp_literal(name), type,
                       is_input, is_input ? std::clamp(port.default_value, -most, most) : 0);
  };
  if (port.type == PortType::control) {
    return (port.is_input() ? line("number", true) : "") +
           (port.is_output() ? line("number", false) : "");
  }
  if (port.type == PortType::text && port.is_input()) return line("text", true);
  if (port.type != PortType::trigger || name == "play" || name == "stop" || name == "finished") {
    return {};
  }
  return line("trigger", port.is_input());
}

std::string unreal_source(const fs::path& file, const Info& info, bool fast) {
  std::string pins;
  for (const Port& port : info.ports) {
    const std::size_t dot = port.name.find('.');
    if (is_patch(file) && dot == std::string::npos) pins += pin_lines(port, port.name);
    if (!is_patch(file) && dot != std::string::npos)
      pins += pin_lines(port, port.name.substr(dot + 1));
  }
  return fmt::format(
      R"(// Written by `orchard export`. It belongs in the Orchard plugin, beside OrchardNode.h.
#include "OrchardNode.h"

namespace Metasound {{

orchard::unreal::NodeSpec Describe{0}() {{
  using orchard::unreal::PinType;
  return orchard::unreal::named_node({1}, {2}, {3}, {4}, {{
{5}  }}, {6});
}}

using F{0} = TOrchardNode<Describe{0}>;
METASOUND_REGISTER_NODE(F{0})

}}  // namespace Metasound
)",
      cpp_identifier(file), cpp_literal(file.stem().string()),
      cpp_literal(file.filename().string()), info.input_channels, info.output_channels, pins, fast);
}

}  // namespace

Result<TextExport> export_unreal_node(const TextExportRequest& request) {
  auto engine = Engine::create({.offline = true, .allow_system = request.allow_system});
  ORCHARD_TRY(engine);
  ORCHARD_TRY((*engine)->load(request.input));

  std::error_code error;
  fs::create_directories(request.folder, error);
  if (error) return fail("cannot make the folder: " + error.message(), request.folder.string());
  const fs::path source = request.folder / (cpp_identifier(request.input) + ".cpp");
  ORCHARD_TRY(check_spares_inputs(**engine, source));
  ORCHARD_TRY(write_file(source, unreal_source(request.input, (*engine)->info(), request.fast)));
  return TextExport{source};
}

}  // namespace orchard
