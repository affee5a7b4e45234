#include <fmt/core.h>

#include <set>

#include "core/errors.hpp"
#include "core/strings.hpp"
#include "csound/document/layout.hpp"
#include "engine/internals.hpp"
#include "engine/registry.hpp"
#include "export/text_export.hpp"
#include "files/atomic_file.hpp"
#include "files/paths.hpp"
#include "language/document.hpp"
#include "language/queries.hpp"
#include "nodes/sequencing/clock.hpp"
#include "orchard/engine.hpp"
#include "patch/patch_file.hpp"
#include "patch/performing.hpp"

namespace orchard {
namespace {

namespace fs = std::filesystem;
using nodes::Song;

constexpr double tail_seconds = 2;

Result<const NodeSpec*> find_tracker(const Patch& patch, const Registry& registry) {
  std::vector<const NodeSpec*> trackers;
  for (const auto& node : patch.nodes()) {
    if (&registry.type(node->type) == &types::tracker()) trackers.push_back(node.get());
  }
  if (trackers.size() == 1) return trackers.front();
  return fail(fmt::format("it needs one tracker to export, and has {}", trackers.size()));
}

/// The node that all the tracker's score lines go to.
Result<const NodeSpec*> find_played_node(const Patch& patch, const NodeSpec& tracker,
                                         const Song& song) {
  std::set<std::string_view> names;
  for (const nodes::Track& track : song.tracks) {
    if (track.instr.empty()) continue;
    if (!track.to.empty()) names.insert(Address(patch.target(track.to)).node);
    for (const auto& [from, to] : patch.connections()) {
      if (track.to.empty() && from == tracker.name + ".score") names.insert(Address(to).node);
    }
  }
  if (names.size() == 1 && patch.find(*names.begin()) != nullptr) return patch.find(*names.begin());
  return fail(fmt::format("the tracker must send its score lines to one document, and has {}",
                          names.size()));
}

/// The document's own score up to its `e` statement, without comments.
Result<std::string> own_score(const csound::Document& document) {
  std::string score;
  for (const std::string& line :
       csound::score_lines(document.score.text(), csound::Dialect::score)) {
    if (line.starts_with('e')) break;
    if (contains("tsbvrmnxa", line.substr(0, 1))) {
      return fail(fmt::format("its score's '{}' statement would move the tracker's notes", line[0]),
                  document.name);
    }
    score += line + '\n';
  }
  return score;
}

/// The song's notes as score lines. Orchard starts a note in the next control period and Csound in
/// the nearest, so each note is written at the start of the period in which Orchard plays it.
std::string notes_of(const Song& song, const Info& info, double& end) {
  std::string score;
  auto section = song.sections.begin();
  for (const Song::Note& note : song.notes) {
    const std::string& instr = song.tracks[note.track].instr;
    if (instr.empty()) continue;
    for (; section != song.sections.end() && section->beat <= note.beat; ++section) {
      std::string name = song.order[section->position];
      std::ranges::replace_if(name, is_space, ' ');
      score += fmt::format("; {}, pass {}\n", name, section->repeat + 1);
    }
    const Frame frame = nodes::nearest_frame(song.seconds_at(note.beat) * info.sample_rate);
    const Frame heard = (frame + info.period_frames - 1) / info.period_frames * info.period_frames;
    // With --sample-accurate, Csound rounds a time down to its frame.
    const double start = std::ceil(static_cast<double>(heard) / info.sample_rate * 1e9) / 1e9;
    const double seconds = song.seconds_of(note.beat, note.beats);
    score += fmt::format("i {} {} {}{}\n", instr, start, seconds, song.texts[note.fields]);
    end = std::max(end, start + seconds);
  }
  return score;
}

/// Code that sets each channel, since stock Csound gives it neither its default nor the patch's
/// value.
std::string channel_values(const Info& info, const Values& values) {
  std::string code;
  for (const Port& port : info.ports) {
    const std::string name(Address(port.name).port);
    const std::string channel = json_string(
        name.starts_with("chn-") && csound::port_name(name.substr(4)) == name ? name.substr(4)
                                                                              : name);
    const auto set = values.find(name);
    if (port.type == PortType::control && port.is_input())
      code += fmt::format("chnset {}, {}\n", port.default_value, channel);
    if (port.type == PortType::text && set != values.end())
      code +=
          fmt::format("chnset {}, {}\n", json_string(std::get<std::string>(set->second)), channel);
  }
  return code;
}

std::string flags_of(const csound::Document& document, const fs::path& path, const fs::path& to) {
  std::error_code ignored;
  const std::string folder = fs::proximate(path, to, ignored).parent_path().generic_string();
  std::vector<std::string> flags = document.options.flags;
  for (const char* variable : {"SSDIR", "SADIR"}) {
    if (!folder.empty()) flags.push_back(fmt::format("--env:{}+={}", variable, folder));
  }
  std::string text;
  for (const std::string& flag : flags)
    text += (contains(flag, " ") || contains(flag, ";") ? '"' + flag + '"' : flag) + '\n';
  return text;
}

/// A warning for each node and track that the exported document leaves out.
std::vector<Error> omissions(const std::string& file, const Patch& patch, const NodeSpec& tracker,
                             const NodeSpec& played, const Song& song) {
  std::vector<Error> warnings;
  for (const auto& node : patch.nodes()) {
    if (node.get() != &tracker && node.get() != &played)
      warnings.push_back({"the node '" + node->name + "' is left out", file});
  }
  for (const nodes::Track& track : song.tracks) {
    if (track.instr.empty())
      warnings.push_back({"the track '" + track.name + "' has no instr, and is left out", file});
  }
  return warnings;
}

Result<TextExport> write_csd(const TextExportRequest& request) {
  if (!is_patch(request.input))
    return fail("only a patch with a tracker can be exported as a .csd");
  Settings settings{.offline = true, .allow_system = request.allow_system};
  auto engine = Engine::create(settings);
  ORCHARD_TRY(engine);
  ORCHARD_TRY((*engine)->load(request.input));
  const Patch patch = current_patch(**engine);
  const Registry registry(settings);
  auto tracker = find_tracker(patch, registry);
  ORCHARD_TRY(tracker);
  auto song = parse_tracker((*tracker)->options);
  ORCHARD_TRY(song);
  auto played = find_played_node(patch, **tracker, *song);
  ORCHARD_TRY(played);

  const auto sound = registry.sound_of(**played, patch);
  if (!sound || sound->is_patch || registry.type((*played)->type).count_copies != nullptr)
    return fail("the tracker plays '" + (*played)->name + "', which is not a Csound document");
  const fs::path& path = sound->file;
  std::vector<fs::path> files;
  auto document = csound::read_document(path, request.allow_system, files);
  ORCHARD_TRY(document);
  auto score = own_score(**document);
  ORCHARD_TRY(score);
  const fs::path& folder = request.folder;
  const fs::path target = folder / (request.input.stem().string() + ".csd");
  ORCHARD_TRY(check_spares_inputs(**engine, target));
  // Loaded alone, the document has its own rate and period, as it will in Csound.
  engine = Engine::create(settings);
  ORCHARD_TRY(engine);
  ORCHARD_TRY((*engine)->load(path, (*played)->set));
  const Info info = (*engine)->info();

  double end = song->seconds_at(song->beats);
  *score += "; No p-field is carried from one note to the next.\nC 0\n";
  for (const std::string& table : song->tables) *score += table + '\n';
  *score += notes_of(*song, info, end);
  end = std::ceil((end + (*document)->panel.tail_seconds.value_or(tail_seconds)) * 1000) / 1000;
  const std::string& code = (*document)->orchestra.text();
  const std::string values = channel_values(info, (*played)->set);
  // chnexport fails on a channel that exists already, so the values must then follow the code.
  const bool exports_channels = std::ranges::count(csound::names_in(code), "chnexport") > 0;

  std::error_code error;
  fs::create_directories(folder, error);
  if (error) return fail(error.message(), folder.string());
  ORCHARD_TRY(write_file(
      target,
      fmt::format("<CsoundSynthesizer>\n<CsOptions>\n{}</CsOptions>\n<CsInstruments>\n{}{}\n{}"
                  "event_i \"e\", 0, {} ; the end, even if the score has none\n</CsInstruments>\n"
                  "<CsScore>\n{}f 0 {}\n</CsScore>\n</CsoundSynthesizer>\n",
                  flags_of(**document, path, folder), exports_channels ? "" : values, code,
                  exports_channels ? values : "", end, *score, end)));
  return TextExport{target, omissions(request.input.string(), patch, **tracker, **played, *song)};
}

}  // namespace

Result<TextExport> export_tracker_document(const TextExportRequest& request) {
  auto written = write_csd(request);
  if (!written && written.error().file.empty()) written.error().file = request.input.string();
  return written;
}

}  // namespace orchard
