#include "plugin/runtime/records.hpp"

#include "core/errors.hpp"
#include "patch/json.hpp"

template <typename T>
struct nlohmann::adl_serializer<std::optional<T>> {
  static void to_json(json& to, const std::optional<T>& from) { to = from ? json(*from) : json(); }
  static void from_json(const json& from, std::optional<T>& to) {
    if (!from.is_null()) to = from.get<T>();
  }
};

template <>
struct nlohmann::adl_serializer<orchard::Value> {
  static void to_json(json& to, const orchard::Value& from) {
    std::visit([&](const auto& held) { to = held; }, from);
  }
  static void from_json(const json& from, orchard::Value& to) {
    to = from.is_string() ? orchard::Value(from.get<std::string>()) : from.get<double>();
  }
};

namespace orchard {

NLOHMANN_DEFINE_TYPE_NON_INTRUSIVE(Range, min, max)
NLOHMANN_DEFINE_TYPE_NON_INTRUSIVE(Port, name, type, direction, default_value, range, unit, curve,
                                   skew, step, choices, label)

namespace plugin {

NLOHMANN_DEFINE_TYPE_NON_INTRUSIVE(Parameter, port, address, group)
NLOHMANN_DEFINE_TYPE_NON_INTRUSIVE(Description, name, id, title, maker, copyright, inputs, outputs,
                                   latency_frames, tail_seconds, parameters, midi_inputs,
                                   midi_outputs, restarts, transport, values, entry, libraries,
                                   allow_system, fast)
NLOHMANN_DEFINE_TYPE_NON_INTRUSIVE(Manifest, description, files)

namespace {

constexpr const char* state_key = "orchard-state";
constexpr int state_version = 1;

std::string dump(const Json& json) {
  return json.dump(-1, ' ', false, Json::error_handler_t::replace);
}

/// Parses `text` and has `read` take it apart. Whatever is missing or of the wrong type is `cause`.
template <typename Read>
std::invoke_result_t<Read, const Json&> read_json(std::string_view text, const char* cause,
                                                  Read read) {
  const auto json = parse_json(text);
  try {
    if (json) return read(*json);
  } catch (const Json::exception&) {
    return fail(cause);
  }
  return fail(cause);
}

}  // namespace

std::string format_manifest(const Manifest& manifest) { return dump(manifest); }

Result<Manifest> parse_manifest(std::string_view text) {
  return read_json(text, "the plugin is damaged: export it again",
                   [](const Json& json) -> Result<Manifest> { return json.get<Manifest>(); });
}

std::string format_state(const Values& values) {
  return dump({{state_key, state_version}, {"values", values}});
}

Result<Values> parse_state(std::string_view text) {
  return read_json(text, "the saved state is not one of Orchard's",
                   [](const Json& json) -> Result<Values> {
                     if (json.at(state_key) != state_version)
                       return fail("the state was saved by a newer Orchard");
                     return json.at("values").get<Values>();
                   });
}

Result<csound::Panel> parse_plugin_key(std::string_view json) {
  constexpr const char* form =
      R"("plugin" must be like {"name": "Echo", "maker": "Me", "copyright": "", "id": "e1", )"
      R"("tail": 2, "ranges": {"time": [0, 1]}})";
  return read_json(json, form, [&](const Json& object) -> Result<csound::Panel> {
    csound::Panel panel;
    panel.title = object.value("name", "");
    panel.maker = object.value("maker", "");
    panel.copyright = object.value("copyright", "");
    const Json id = object.value("id", Json(""));
    panel.id = id.is_number_unsigned() ? id.dump() : id.get<std::string>();
    if (object.contains("tail")) panel.tail_seconds = object["tail"].get<double>();
    if (panel.tail_seconds.value_or(0) < 0 || panel.tail_seconds > 3600)
      return fail("a plugin's \"tail\" is from 0 to 3600 seconds");
    for (const auto& [name, ends] :
         object.value("ranges", std::map<std::string, std::vector<double>>())) {
      if (ends.size() != 2 || ends[0] >= ends[1]) return fail(form);
      Port port{name};
      port.range = Range{ends[0], ends[1]};
      panel.controls.push_back({std::move(port)});
    }
    return panel;
  });
}

}  // namespace plugin
}  // namespace orchard
