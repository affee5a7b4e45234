// The JSON of a patch's map.
#include <algorithm>
#include <array>

#include "core/errors.hpp"
#include "files/json_reader.hpp"
#include "patch/performing.hpp"

namespace orchard {
namespace {

using nodes::MapEntry;
using SourceKind = nodes::Source::Kind;

constexpr std::array source_keys{"cc", "note", "program", "bend", "pressure", "osc", "learn"};
constexpr double max_map_ramp_seconds = 1e6;

bool has_number(SourceKind kind) {
  return kind == SourceKind::cc || kind == SourceKind::note || kind == SourceKind::program;
}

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
    entry.source.kind = static_cast<SourceKind>(i);
    if (has_number(entry.source.kind) && source.exists()) {
      entry.source.number = source.whole(0, 0, 127);
    } else if (entry.source.kind == SourceKind::osc) {
      entry.osc = source.text();
      if (!entry.osc.starts_with('/')) source.refuse("must be an address that starts with /");
    } else if (!source.flag()) {
      source.refuse(has_number(entry.source.kind) ? "must be a number" : "must be true");
    }
  }
  entry.source.channel = given["channel"].whole(0, 1, 16);
  entry.from = given["from"].pair(entry.from);
  entry.port = given["port"].name();
  entry.min = given["min"].number();
  entry.max = given["max"].number();
  entry.ramp_seconds = given["ramp"].number(0, 0, max_map_ramp_seconds);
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
  return patch.options.contains("map") ? patch.options["map"] : Json::list();
}

/// The map without the entries that pass the test. Entries that are not well formed stay.
template <typename Test>
Json without_entries(const Json& map, Test is_dropped) {
  Json kept = Json::list();
  for (const Json& given : map.items()) {
    const auto entry = parse_entry(given, "");
    if (!entry || !is_dropped(*entry)) kept.push(given);
  }
  return kept;
}

}  // namespace

Result<std::vector<MapEntry>> parse_map(const Json& map) {
  std::optional<Error> fault;
  std::vector<MapEntry> entries;
  for (const JsonReader& entry : JsonReader(map, "map", fault).items())
    entries.push_back(read_entry(entry));
  if (fault) return fail(*fault);
  return entries;
}

Json entry_for(const nodes::Source& source) {
  return Json::object({{source_keys.at(static_cast<std::size_t>(source.kind)),
                        has_number(source.kind) ? Json(source.number) : Json(true)},
                       {"channel", source.channel}});
}

Result<void> learn(Patch& patch, const action::Learn& command) {
  Json given = command.entry;
  Json map = map_of(patch);
  if (!map.is_list()) return fail("map must be a list");
  if (!command.port.empty()) given.set("port", command.port);
  const bool is_cancelled = given.members().empty();
  if (count_sources(given) == 0 && !is_cancelled) given.set("learn", true);
  if (command.port.empty() && !is_cancelled) {
    const auto entries = map.items();
    const auto waiting =
        std::ranges::find_if(entries, [](const Json& entry) { return entry.contains("learn"); });
    if (given.contains("learn")) return fail("learn needs a \"port\" or a source");
    if (waiting == entries.end()) return fail("no port is waiting to learn a source");
    Json whole = *waiting;
    whole.erase("learn");
    for (const auto& [key, value] : given.members()) whole.set(key, value);
    given = std::move(whole);
  }
  const auto added = is_cancelled ? MapEntry() : parse_entry(given, "learn");
  if (!added) return fail(added.error());
  map = without_entries(map, [&](const MapEntry& old) {
    return old.source.kind == SourceKind::learn ||
           (old.source.overlaps(added->source) && old.osc == added->osc);
  });
  if (!is_cancelled) map.push(std::move(given));
  if (!is_cancelled || patch.options.contains("map")) patch.options.set("map", std::move(map));
  return {};
}

void unmap(Patch& patch, std::string_view node) {
  const Json map = map_of(patch);
  if (map.items().empty()) return;
  patch.options.set("map", without_entries(map, [&](const MapEntry& entry) {
                      return Address(patch.target(entry.port)).node == node;
                    }));
}

}  // namespace orchard
