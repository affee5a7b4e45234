#include "plugin/runtime/records.hpp"

#include <algorithm>

#include "core/errors.hpp"

namespace orchard::plugin {
namespace {

constexpr const char* state_key = "orchard-state";
constexpr int state_version = 1;

/// Calls `visit` with each field of a record, in the order that a manifest stores them.
template <typename Record, typename Visit>
void each_field(Record& it, Visit visit) {
  const auto all = [&](auto&... fields) { (visit(fields), ...); };
  using Plain = std::remove_const_t<Record>;
  if constexpr (std::is_same_v<Plain, Range>) {
    all(it.min, it.max);
  } else if constexpr (std::is_same_v<Plain, Port>) {
    all(it.name, it.type, it.direction, it.default_value, it.range, it.unit, it.curve, it.skew,
        it.step, it.choices, it.label);
  } else if constexpr (std::is_same_v<Plain, Parameter>) {
    all(it.port, it.address, it.group);
  } else if constexpr (std::is_same_v<Plain, Description>) {
    all(it.name, it.id, it.title, it.maker, it.copyright, it.inputs, it.outputs, it.latency_frames,
        it.tail_seconds, it.parameters, it.midi_inputs, it.midi_outputs, it.restarts, it.transport,
        it.values, it.entry, it.libraries, it.allow_system, it.fast);
  } else if constexpr (std::is_same_v<Plain, Manifest>) {
    all(it.description, it.files);
  } else {
    all(it.first, it.second);
  }
}

template <typename T>
concept Optional = requires(T it) {
  it.has_value();
};
template <typename T>
concept Map = requires {
  typename T::mapped_type;
};
template <typename T>
concept List = requires(T it) {
  it.emplace_back();
};

/// A record becomes a list of its fields. It needs no keys, since only the binary that a manifest
/// is written onto ever reads it.
template <typename T>
Json encode(const T& it) {
  if constexpr (std::is_enum_v<T>) {
    return static_cast<int>(it);
  } else if constexpr (std::is_arithmetic_v<T> || std::is_same_v<T, std::string>) {
    return it;
  } else if constexpr (std::is_same_v<T, Value>) {
    return std::visit([](const auto& held) { return Json(held); }, it);
  } else if constexpr (Optional<T>) {
    return it ? encode(*it) : Json();
  } else if constexpr (Map<T>) {
    Json object = Json::sorted_object();
    for (const auto& [key, value] : it) object.set(key, encode(value));
    return object;
  } else if constexpr (List<T>) {
    return Json::list_of(it, [](const auto& item) { return encode(item); });
  } else {
    Json fields = Json::list();
    each_field(it, [&](const auto& field) { fields.push(encode(field)); });
    return fields;
  }
}

/// False if `json` is not what `encode` makes of a T.
template <typename T>
bool decode(const Json& json, T& it) {
  if constexpr (std::is_same_v<T, bool>) {
    it = json.is_true();
    return json.is_boolean();
  } else if constexpr (std::is_same_v<T, double>) {
    it = json.number();
    return json.is_number();
  } else if constexpr (std::is_enum_v<T> || std::is_integral_v<T>) {
    const bool fits = json.is_whole_within(0, sizeof(T) < 8 ? 0x7fffffff : 0x1p53);
    if (fits) it = static_cast<T>(static_cast<std::int64_t>(json.number()));
    return fits;
  } else if constexpr (std::is_same_v<T, std::string>) {
    it = json.text();
    return json.is_text();
  } else if constexpr (std::is_same_v<T, Value>) {
    it = json.is_text() ? Value(json.text()) : Value(json.number());
    return json.is_text() || json.is_number();
  } else if constexpr (Optional<T>) {
    return json.is_null() || decode(json, it.emplace());
  } else if constexpr (Map<T>) {
    return json.is_object() && std::ranges::all_of(json.members(), [&](const Json::Member& member) {
             return decode(member.second, it[member.first]);
           });
  } else if constexpr (List<T>) {
    return json.is_list() && std::ranges::all_of(json.items(), [&](const Json& item) {
             return decode(item, it.emplace_back());
           });
  } else {
    std::size_t next = 0;
    bool is_whole = true;
    each_field(it, [&](auto& field) {
      is_whole = is_whole && next < json.items().size() && decode(json.items()[next], field);
      ++next;
    });
    return is_whole;
  }
}

}  // namespace

std::string format_manifest(const Manifest& manifest) { return encode(manifest).dump(); }

Result<Manifest> parse_manifest(std::string_view text) {
  Manifest manifest;
  if (!decode(parse_json(text).value_or(Json()), manifest))
    return fail("the plugin is damaged: export it again");
  return manifest;
}

std::string format_state(const Values& values) {
  return Json::object({{state_key, state_version}, {"values", encode(values)}}).dump();
}

Result<Values> parse_state(std::string_view text) {
  const Json state = parse_json(text).value_or(Json());
  if (state.contains(state_key) && state[state_key].number() != state_version)
    return fail("the state was saved by a newer Orchard");
  Values values;
  if (!state.contains(state_key) || !decode(state["values"], values))
    return fail("the saved state is not one of Orchard's");
  return values;
}

Result<csound::Panel> parse_plugin_key(const Json& object) {
  constexpr const char* form =
      R"("plugin" must be like {"name": "Echo", "maker": "Me", "copyright": "", "id": "e1", )"
      R"("tail": 2, "ranges": {"time": [0, 1]}})";
  const auto read = [&](const char* key, auto& field) {
    return !object.contains(key) || (!object[key].is_null() && decode(object[key], field));
  };
  csound::Panel panel;
  const bool has_number_id = object["id"].is_integer() && object["id"].number() >= 0;
  if (has_number_id) panel.id = object["id"].dump();
  if (!object.is_object() || !read("name", panel.title) || !read("maker", panel.maker) ||
      !read("copyright", panel.copyright) || !(has_number_id || read("id", panel.id)) ||
      !read("tail", panel.tail_seconds)) {
    return fail(form);
  }
  if (panel.tail_seconds.value_or(0) < 0 || panel.tail_seconds > 3600)
    return fail("a plugin's \"tail\" is from 0 to 3600 seconds");
  std::map<std::string, std::vector<double>> ranges;
  if (!read("ranges", ranges)) return fail(form);
  for (const auto& [name, ends] : ranges) {
    if (ends.size() != 2 || ends[0] >= ends[1]) return fail(form);
    Port port{name};
    port.range = Range{ends[0], ends[1]};
    panel.controls.push_back({std::move(port)});
  }
  return panel;
}

}  // namespace orchard::plugin
