#include "cli/check/documents.hpp"

#include <limits>
#include <set>

#include "core/strings.hpp"
#include "csound/backend/instance.hpp"
#include "csound/opcodes/own_opcodes.hpp"
#include "engine/registry.hpp"
#include "files/paths.hpp"
#include "files/text.hpp"
#include "language/opcode_traits.hpp"
#include "language/queries.hpp"
#include "patch/patch_file.hpp"

namespace orchard::cli {
namespace {

using csound::Body;
using csound::opcode_traits;
using csound::OpcodeTrait;
using csound::Statement;

constexpr int midi_channels = 16;

/// The p-field that an option such as --midi-key-cps=4 fills, or nothing.
std::string key_field(const csound::Options& options) {
  for (const std::string& flag : options.flags) {
    if (flag.starts_with("--midi-key")) return "p" + flag.substr(flag.find('=') + 1);
  }
  return {};
}

/// The instruments and user-defined opcodes that read a MIDI note, themselves or by a call.
std::set<const Body*> note_readers(const std::vector<Body>& orchestra, const std::string& field) {
  std::set<const Body*> readers;
  const auto reads = [&](const Statement& statement) {
    if (std::ranges::count(statement.inputs, field) > 0) return true;
    if (!statement.calls_user_opcode)
      return opcode_traits(statement.opcode).has(OpcodeTrait::reads_midi_note);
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

/// An instrument's numbers, from its `instr` line. Csound numbers named instruments after all
/// others, so a name counts as the highest number. A user-defined opcode has none.
std::vector<double> numbers_of(const Body& body,
                               const std::vector<csound::Definition>& definitions) {
  constexpr double named = std::numeric_limits<double>::max();
  const auto first = std::ranges::find_if(body.statements, [](auto& at) { return at.line > 0; });
  if (first == body.statements.end()) return {};
  const auto after =
      std::ranges::upper_bound(definitions, first->line, {}, &csound::Definition::line);
  if (after == definitions.begin() || !std::prev(after)->is_instrument) return {};
  std::vector<double> numbers;
  for (const std::string& name : std::prev(after)->names)
    numbers.push_back(parse_number(name).value_or(named));
  if (numbers.empty()) numbers.push_back(named);
  return numbers;
}

/// Csound gives channel n to instrument n, or else to the lowest, unless `massign` says otherwise.
/// That instrument may be meant only for the score, so a channel counts only if its instrument
/// reads the MIDI note.
std::optional<int> find_note_channel(const csound::Document& document,
                                     const std::vector<Body>& orchestra) {
  std::set<int> muted;
  bool reads_raw_midi = false;
  for (const Body& body : orchestra) {
    for (const Statement& statement : body.statements) {
      reads_raw_midi |= opcode_traits(statement.opcode).has(OpcodeTrait::reads_raw_midi);
      if (statement.opcode != "massign") continue;
      const auto channel = static_cast<int>(
          std::clamp<double>(parse_number(statement.inputs.at(0)).value_or(0), 0, midi_channels));
      if (parse_number(statement.inputs.at(1)).value_or(1) > 0) return std::max(channel, 1);
      muted.insert(channel);
    }
  }
  const auto is_muted = [&](int channel) { return muted.contains(0) || muted.contains(channel); };

  const auto readers = note_readers(orchestra, key_field(document.options));
  const auto definitions = csound::definitions_in(document.orchestra.text());
  std::map<double, bool> reads;  // by instrument number
  for (std::size_t index = 1; index < orchestra.size(); ++index) {
    const Body& body = orchestra[index];
    for (const double number : numbers_of(body, definitions))
      reads.emplace(number, readers.contains(&body));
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
    const auto read = read_patch_file(file);
    if (!read) return {};
    const Address target(read->patch.target(address));
    const NodeSpec* node = read->patch.find(target.node);
    if (node == nullptr) return {};
    // Only a node that is one document, or one patch, can tell its channel.
    const auto sound = registry.sound_of(*node, read->patch);
    if (!sound || registry.type(node->type).count_copies != nullptr) return 1;
    file = sound->file;
    address = std::string(target.port);
  }
  return facts_of(file).note_channel;
}

int Documents::period_frames(const std::filesystem::path& file) {
  return has_extension(file, ".csd") || has_extension(file, ".orc") ? facts_of(file).period_frames
                                                                    : 0;
}

const Documents::Facts& Documents::facts_of(const std::filesystem::path& file) {
  const auto [entry, is_new] = known_.try_emplace(std::filesystem::absolute(file), Facts{});
  if (!is_new) return entry->second;
  std::vector<std::filesystem::path> files;
  const auto document = csound::read_document(file, settings_.allow_system, files);
  if (!document) return entry->second;
  if (const auto instance =
          csound::Instance::compile(*document, settings_, csound::own_opcodes())) {
    entry->second = {(*instance)->format().period_frames,
                     find_note_channel(**document, (*instance)->orchestra())};
  }
  return entry->second;
}

}  // namespace orchard::cli
