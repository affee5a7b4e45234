// The JSON of a patch's map and cues.
#include "nodes/sequencing/cue_list.hpp"
#include "patch/json_reader.hpp"
#include "patch/performing.hpp"

namespace orchard {
namespace {

using nodes::MapEntry;
using Kind = nodes::Source::Kind;
using Op = Action::Op;

constexpr std::array source_keys{"cc", "note", "program", "bend", "pressure", "osc", "learn"};
constexpr double max_fade_seconds = 1e6;

int count_sources(const Json& entry) {
  return static_cast<int>(
      std::ranges::count_if(source_keys, [&](const char* key) { return entry.contains(key); }));
}

MapEntry read_entry(const JsonReader& given) {
  std::vector<std::string> keys{"port", "channel", "min", "max", "curve", "toggle", "ramp", "from"};
  keys.insert(keys.end(), source_keys.begin(), source_keys.end());
  given.allow(keys);
  if (count_sources(given.json()) != 1)
    given.refuse("needs one source: cc, note, program, bend, pressure or osc");

  MapEntry entry;
  for (std::size_t i = 0; i < source_keys.size(); ++i) {
    const JsonReader source = given[source_keys.at(i)];
    if (!given.json().contains(source_keys.at(i))) continue;
    entry.source.kind = static_cast<Kind>(i);
    if (entry.source.kind < Kind::bend && source.exists()) {
      entry.source.number = source.whole(0, 0, 127);
    } else if (entry.source.kind == Kind::osc) {
      entry.osc = source.text();
      if (!entry.osc.starts_with('/')) source.refuse("must be an address that starts with /");
    } else if (!source.flag()) {
      source.refuse(entry.source.kind < Kind::bend ? "must be a number" : "must be true");
    }
  }
  entry.source.channel = given["channel"].whole(0, 1, 16);
  entry.from = given["from"].pair(entry.from);
  entry.port = given["port"].name();
  entry.min = given["min"].number();
  entry.max = given["max"].number();
  entry.ramp_seconds = given["ramp"].number(0, 0, max_fade_seconds);
  entry.toggles = given["toggle"].flag();
  const std::string curve = given["curve"].text();
  if (curve == "linear") entry.curve = Curve::linear;
  if (curve == "exponential") entry.curve = Curve::exponential;
  if (!curve.empty() && !entry.curve) given["curve"].refuse("must be linear or exponential");
  return entry;
}

Result<MapEntry> parse_entry(const Json& json, const char* path) {
  std::optional<Error> fault;
  MapEntry entry = read_entry({json, path, fault});
  if (fault) return fail(*fault);
  return entry;
}

Json map_of(const Patch& patch) {
  const auto found = patch.extras.find("map");
  return found != patch.extras.end() ? parse_json(found->second).value_or(Json()) : Json::array();
}

/// Entries that are not well formed stay.
template <typename Test>
void drop_entries(Json& map, Test is_dropped) {
  for (auto it = map.begin(); it != map.end();) {
    const auto entry = parse_entry(*it, "");
    it = entry && is_dropped(*entry) ? map.erase(it) : std::next(it);
  }
}

bool is_edit(const Action& action) { return action.op != Op::set && action.op != Op::send; }

void read_command(const JsonReader& given, double fade_seconds, Cue& cue) {
  auto command = parse_command(given.json().dump());
  if (!command) return given.refuse("is wrong: " + command.error().cause, command.error().hint);
  if (given.json().contains("at")) given.refuse("cannot have an \"at\"");
  for (Action& action : command->actions) {
    const bool is_allowed = action.op <= Op::disconnect || !is_edit(action) ||
                            (action.op == Op::configure && !action.node.name.empty());
    if (!is_allowed) given.refuse("is not a command that a cue can hold");
    if (action.ramp_seconds == 0 && !given.json().contains("ramp"))
      action.ramp_seconds = fade_seconds;
    cue.actions.push_back(std::move(action));
  }
}

}  // namespace

Result<std::vector<MapEntry>> parse_map(const std::string& json) {
  auto map = parse_json(json);
  ORCHARD_TRY(map);
  std::optional<Error> fault;
  std::vector<MapEntry> entries;
  for (const JsonReader& entry : JsonReader(*map, "map", fault).items())
    entries.push_back(read_entry(entry));
  if (fault) return fail(*fault);
  return entries;
}

std::string format_source(const nodes::Source& source) {
  return fmt::format(
      R"({{"{}": {}, "channel": {}}})", source_keys.at(static_cast<std::size_t>(source.kind)),
      source.kind < Kind::bend ? std::to_string(source.number) : "true", source.channel);
}

Result<void> learn(Patch& patch, const std::string& keys, const std::string& port) {
  Json given = parse_json(keys).value_or(Json::object());
  Json map = map_of(patch);
  if (!map.is_array()) return fail("map must be a list");
  if (!port.empty()) given["port"] = port;
  const bool is_cancelled = given.empty();
  if (count_sources(given) == 0 && !is_cancelled) given["learn"] = true;
  if (port.empty() && !is_cancelled) {
    const auto waiting = std::find_if(map.begin(), map.end(),
                                      [](const Json& entry) { return entry.contains("learn"); });
    if (given.contains("learn")) return fail("learn needs a \"port\" or a source");
    if (waiting == map.end()) return fail("no port is waiting to learn a source");
    Json whole = *waiting;
    whole.erase("learn");
    whole.update(given);
    given = std::move(whole);
  }
  const auto added = is_cancelled ? MapEntry() : parse_entry(given, "learn");
  if (!added) return fail(added.error());
  drop_entries(map, [&](const MapEntry& old) {
    return old.source.kind == Kind::learn ||
           (old.source.overlaps(added->source) && old.osc == added->osc);
  });
  if (!is_cancelled) map.push_back(std::move(given));
  if (!is_cancelled || patch.extras.contains("map")) patch.extras["map"] = map.dump();
  return {};
}

void unmap(Patch& patch, std::string_view node) {
  Json map = map_of(patch);
  if (!map.is_array() || map.empty()) return;
  drop_entries(
      map, [&](const MapEntry& entry) { return Address(patch.target(entry.port)).node == node; });
  patch.extras["map"] = map.dump();
}

Result<std::vector<Cue>> parse_cues(const std::string& json) {
  auto list = parse_json(json);
  ORCHARD_TRY(list);
  std::optional<Error> fault;
  std::vector<Cue> cues;
  for (const JsonReader& given : JsonReader(*list, "cues", fault).items()) {
    if (cues.size() == nodes::CueList::max_cues) return fail("there are more than 1000 cues");
    given.allow({"name", "about", "fade", "commands"});
    Cue cue{given["name"].name(), {}};
    if (std::ranges::count(cues, cue.name, &Cue::name) > 0)
      given.refuse("is the second with the name '" + cue.name + "'");
    const double fade = given["fade"].number(0, 0, max_fade_seconds);
    for (const JsonReader& command : given["commands"].items()) read_command(command, fade, cue);
    cues.push_back(std::move(cue));
  }
  if (fault) return fail(*fault);
  return cues;
}

bool has_edits(const std::vector<Cue>& cues) {
  return std::ranges::any_of(
      cues, [](const Cue& cue) { return std::ranges::any_of(cue.actions, is_edit); });
}

}  // namespace orchard
