#include "cli/check/documents.hpp"

#include <limits>
#include <set>

#include "core/strings.hpp"
#include "csound/backend/instance.hpp"
#include "engine/registry.hpp"
#include "files/paths.hpp"
#include "files/text.hpp"
#include "patch/patch_file.hpp"

namespace orchard::cli {
namespace {

using csound::Body;
using csound::Statement;

constexpr int midi_channels = 16;

/// The p-field that an option such as --midi-key-cps=4 fills, or nothing.
std::string key_field(const csound::Options& options) {
  for (const std::string& flag : options.flags) {
    if (flag.starts_with("--midi-key")) return "p" + flag.substr(flag.find('=') + 1);
  }
  return {};
}

bool reads_note(const Statement& statement) {
  return is_one_of(statement.opcode, {"notnum", "veloc", "cpstmid"}) ||
         starts_with_any(statement.opcode,
                         {"cpsmidi", "pchmidi", "octmidi", "ampmidi", "midinoteon"});
}

/// These only convert a number, whatever their names suggest.
bool converts(const Statement& statement) {
  return statement.opcode.ends_with("midinn") ||
         is_one_of(statement.opcode, {"ampmidid", "ampmidicurve"});
}

/// The instruments and user-defined opcodes that read a MIDI note, themselves or by a call.
std::set<const Body*> note_readers(const std::vector<Body>& orchestra, const std::string& field) {
  std::set<const Body*> readers;
  const auto reads = [&](const Statement& statement) {
    if (std::ranges::count(statement.inputs, field) > 0) return true;
    if (!statement.calls_user_opcode) return reads_note(statement) && !converts(statement);
    return std::ranges::any_of(readers,
                               [&](const Body* body) { return body->name == statement.opcode; });
  };
  for (bool has_grown = true; has_grown;) {
    has_grown = false;
    for (const Body& body : orchestra) {
      if (std::ranges::any_of(body.statements, reads)) has_grown |= readers.insert(&body).second;
    }
  }
  return readers;
}

/// An instrument's number, from its `instr` line. Named ones come after all others, and
/// user-defined opcodes have none.
std::optional<double> number_of(const Body& body, const std::vector<std::string_view>& lines) {
  const auto first = std::ranges::find_if(body.statements, [](auto& at) { return at.line > 0; });
  if (first == body.statements.end()) return {};
  for (auto line = std::min<std::size_t>(first->line, lines.size()); line > 0; --line) {
    const auto parts = words(lines[line - 1]);
    if (parts.size() < 2) continue;
    if (parts[0] == "opcode") return {};
    if (parts[0] != "instr") continue;
    return parse_number(parts[1].substr(0, parts[1].find_first_of(",;/")))
        .value_or(std::numeric_limits<double>::max());
  }
  return {};
}

/// Csound gives channel n to instrument n, or else to the lowest, unless `massign` says otherwise.
/// That instrument may be the score's alone, so a channel counts only if it leads to a reader.
std::optional<int> find_note_channel(const csound::Document& document,
                                     const std::vector<Body>& orchestra) {
  std::set<int> muted;
  bool reads_raw_midi = false;
  for (const Body& body : orchestra) {
    for (const Statement& statement : body.statements) {
      reads_raw_midi |= statement.opcode == "midiin";
      if (statement.opcode != "massign") continue;
      const auto channel = static_cast<int>(
          std::clamp<double>(parse_number(statement.inputs.at(0)).value_or(0), 0, midi_channels));
      if (parse_number(statement.inputs.at(1)).value_or(1) > 0) return std::max(channel, 1);
      muted.insert(channel);
    }
  }
  const auto is_muted = [&](int channel) { return muted.contains(0) || muted.contains(channel); };

  const auto readers = note_readers(orchestra, key_field(document.options));
  const auto lines = split(document.orchestra.text(), '\n');
  std::map<double, bool> reads;  // by instrument number
  for (std::size_t index = 1; index < orchestra.size(); ++index) {
    const Body& body = orchestra[index];
    if (const auto number = number_of(body, lines)) reads.emplace(*number, readers.contains(&body));
  }
  for (int channel = 1; channel <= midi_channels && !reads.empty(); ++channel) {
    const bool is_read = reads.contains(channel) ? reads.at(channel) : reads.begin()->second;
    if (is_muted(channel) ? reads_raw_midi : is_read) return channel;
  }
  return {};
}

}  // namespace

std::optional<int> Documents::note_channel(std::filesystem::path file, std::string_view port) {
  const Registry registry(settings_);
  for (std::string address(port); is_patch(file);) {
    const auto text = read_text(file);
    if (!text) return {};
    auto patch = parse_patch(*text);
    if (!patch) return {};
    patch->folder = file.parent_path();
    const Address target(patch->target(address));
    const NodeSpec* node = patch->find(target.node);
    if (node == nullptr) return {};
    if (is_one_of(node->type, {"csd", "patch"})) {
      file = file_of(*node, *patch);
    } else {
      const auto found = registry.library_file(node->type);
      if (!found || registry.type(node->type).origin != NodeType::Origin::library) return 1;
      file = *found;
    }
    address = std::string(target.port);
  }
  return study(file).note_channel;
}

int Documents::period_frames(const std::filesystem::path& file) {
  return has_extension(file, ".csd") || has_extension(file, ".orc") ? study(file).period_frames : 0;
}

const Documents::Facts& Documents::study(const std::filesystem::path& file) {
  const auto [entry, is_new] = known_.try_emplace(std::filesystem::absolute(file), Facts{});
  if (!is_new) return entry->second;
  std::vector<std::filesystem::path> files;
  const auto document = csound::read_document(file, settings_.allow_system, files);
  if (!document) return entry->second;
  if (const auto instance = csound::Instance::compile(*document, settings_)) {
    entry->second = {(*instance)->format().period_frames,
                     find_note_channel(**document, (*instance)->orchestra())};
  }
  return entry->second;
}

}  // namespace orchard::cli
