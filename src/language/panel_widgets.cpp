// The <Cabbage> section: a widget a line, turned into controls.
#include <cmath>
#include <map>

#include "core/errors.hpp"
#include "core/limits.hpp"
#include "core/ports.hpp"
#include "core/strings.hpp"
#include "language/panel.hpp"
#include "language/queries.hpp"
#include "language/widget_text.hpp"

namespace orchard::csound {
namespace {

using Macros = std::map<std::string, std::string, std::less<>>;

constexpr double max_copies = 1024;
constexpr std::size_t max_line_bytes = 1U << 16U;

std::string_view first_word(std::string_view text) {
  return {text.begin(), std::ranges::find_if_not(text, is_word)};
}

std::string unescaped(std::string_view text) {
  std::string plain(text);
  for (auto at = plain.find("\\\""); at != std::string::npos; at = plain.find("\\\"", at))
    plain.erase(at, 1);
  return plain;
}

std::string expand(std::string_view line, const Macros& macros) {
  std::string expanded;
  for (auto at = line.find('$'); at != std::string_view::npos; at = line.find('$')) {
    const std::string_view name = first_word(line.substr(at + 1));
    const auto macro = macros.find(name);
    const bool is_known = macro != macros.end() && expanded.size() < max_line_bytes;
    expanded += line.substr(0, is_known ? at : at + 1);
    if (is_known) expanded += macro->second;
    line.remove_prefix(at + 1 + (is_known ? name.size() : 0));
  }
  return expanded += line;
}

class WidgetReader {
 public:
  WidgetReader(Panel& panel, std::string_view type, std::string_view line, const Place& place)
      : panel_(panel), type_(to_lower(type)), line_(line), place_(place) {}

  void read() {
    if (type_ == "form") return read_form();
    const std::string channel = text("channel");
    if (const auto copies = number("widgetArray", 1)) {
      for (int copy = 1; copy <= std::min(*copies, max_copies); ++copy) {
        read_channel(text("widgetArray") + std::to_string(copy));
      }
    } else if (!channel.empty()) {
      read_channel(channel);
    }
    if (type_ == "presetbutton" || contains(text("populate"), "snaps")) {
      warn("Cabbage's preset widgets are not supported: use the host's presets");
    }
    if (type_ == "webview") warn("Cabbage's webview is not supported");
  }

 private:
  [[nodiscard]] std::optional<std::string_view> at(std::string_view name, int index) const {
    return argument_at(find_identifier(line_, name).value_or(""), index);
  }
  [[nodiscard]] std::string text(std::string_view name, int index = 0) const {
    return unescaped(at(name, index).value_or(""));
  }
  [[nodiscard]] std::optional<double> number(std::string_view name, int index = 0) const {
    return leading_number(at(name, index));
  }

  void warn(const std::string& cause, std::string hint = {}) {
    if (std::ranges::count(panel_.warnings, cause, &Error::cause) > 0) return;
    panel_.warnings.push_back({cause, place_.file, place_.line, std::move(hint)});
  }

  void read_form() {
    if (panel_.title.empty()) panel_.title = text("caption");
    if (panel_.id.empty()) panel_.id = text("pluginId");
    if (const auto frames = number("latency"); frames > 0) {
      panel_.latency_frames =
          static_cast<int>(std::min<double>(*frames, max_declared_latency_frames));
    }
    add_constant("SCREEN_WIDTH", number("size", 0).value_or(0));
    add_constant("SCREEN_HEIGHT", number("size", 1).value_or(0));
    if (at("import", 0)) warn("Cabbage's import() is not supported: its widgets are missing");
  }

  void add_constant(std::string name, double value) {
    Port port{std::move(name)};
    port.default_value = value;
    port.is_hidden = true;
    panel_.controls.push_back({std::move(port), false});
  }

  void add(Port port) {
    if (port.name.empty()) return;
    port.is_hidden = number("automatable") == 0;
    if (port.range) {
      Range& range = *port.range;
      if (range.min > range.max) std::swap(range.min, range.max);
      if (range.min == range.max) range.max += std::max(1.0, std::abs(range.max));
      port.default_value = std::clamp(port.default_value, range.min, range.max);
      // Cabbage starts at the default even where that falls between two steps.
      if (constrain(port, port.default_value) != port.default_value) port.step = 0;
      const bool is_whole =
          range.min == std::round(range.min) && range.max == std::round(range.max);
      if (port.step == 1 && is_whole && port.skew == 1) {
        port.curve = Curve::integer;
        port.step = 0;
      }
    }
    panel_.controls.push_back({std::move(port)});
  }

  /// From `range(min, max, default, skew, step)`, where a default may be `low:high`.
  [[nodiscard]] Port slider(std::string name, std::string_view range, bool is_upper = false) const {
    Port port{std::move(name)};
    const double top = type_ == "nslider" ? 100 : 1;
    port.range = Range{number(range, 0).value_or(number("min").value_or(0)),
                       number(range, 1).value_or(number("max").value_or(top))};
    const std::string given = text(range, 2);
    const std::size_t start = is_upper ? given.find(':') + 1 : 0;
    port.default_value =
        leading_number(std::string_view(given).substr(start)).value_or(number("value").value_or(0));
    if (range != "range") return port;
    const double skew = number(range, 3).value_or(number("sliderSkew").value_or(1));
    port.skew = skew >= 0.01 && skew <= 100 ? skew : 1;
    port.step = std::max(0.0, number(range, 4).value_or(number("increment").value_or(0)));
    port.unit = trim(at("valuePostfix", 0).value_or(""));
    return port;
  }

  void read_menu(const std::string& channel) {
    Port port{channel};
    auto items =
        find_identifier(line_, "items").value_or(find_identifier(line_, "text").value_or(""));
    while (const auto item = next_argument(items)) port.choices.push_back(unescaped(*item));
    const bool sends_text = text("channelType") == "string";
    if (at("populate", 0)) {
      if (contains(text("populate"), "snaps")) return;
      warn("Cabbage's populate() is not supported: '" + channel + "' lists no files", set_hint);
      return sends_text ? add_text(channel, "")
                        : add_constant(channel, number("value").value_or(1));
    }
    if (port.choices.empty()) port.choices = {"Item 1", "Item 2", "Item 3"};
    const double first = type_ == "optionbutton" ? 0 : 1;
    const auto last = static_cast<double>(port.choices.size() - 1);
    const double chosen =
        std::clamp(std::round(number("value").value_or(first)) - first, 0.0, last);
    if (sends_text) {
      const auto named = std::ranges::find(port.choices, text("value"));
      port.type = PortType::text;
      port.default_value =
          named != port.choices.end() ? static_cast<double>(named - port.choices.begin()) : chosen;
      panel_.texts.emplace(channel, port.choices[static_cast<std::size_t>(port.default_value)]);
    } else if (last == 0) {
      return add_constant(channel, first);
    } else {
      port.range = Range{first, first + last};
      port.curve = Curve::integer;
      port.default_value = first + chosen;
    }
    add(std::move(port));
  }

  void add_text(const std::string& channel, const std::string& value) {
    panel_.texts.emplace(channel, value);
    panel_.controls.push_back({{channel, PortType::text}});
  }

  void read_channel(const std::string& channel) {
    if (is_one_of(type_, {"rslider", "hslider", "vslider", "nslider", "encoder"})) {
      Port port = slider(channel, "range");
      port.label = text("text");
      if (type_ == "encoder" && !number("max")) port.range.reset();
      add(std::move(port));
    } else if (is_one_of(type_, {"hrange", "vrange"})) {
      add(slider(channel, "range"));
      add(slider(text("channel", 1), "range", true));
    } else if (type_ == "xypad") {
      add(slider(channel, "rangeX"));
      add(slider(text("channel", 1), "rangeY"));
    } else if (is_one_of(type_, {"button", "checkbox"})) {
      Port port{channel};
      port.range = Range{0, 1};
      port.curve = Curve::integer;
      port.default_value = number("value").value_or(0) != 0 ? 1 : 0;
      port.label = text("text");
      add(std::move(port));
      if (text("radioGroup") != "0") panel_.controls.back().group = text("radioGroup");
    } else if (is_one_of(type_, {"combobox", "optionbutton", "listbox"})) {
      read_menu(channel);
    } else if (is_one_of(type_, {"vmeter", "hmeter"})) {
      for (int meter = 0; meter < max_copies && at("channel", meter); ++meter) {
        add({text("channel", meter), PortType::control, Direction::output, 0, 0, Range{0, 1}});
      }
    } else if (type_ == "texteditor" ||
               (type_ == "filebutton" && !contains(text("mode"), "snap"))) {
      add_text(channel, text(type_ == "filebutton" ? "file" : "text"));
      if (number("readOnly").value_or(0) != 0) return;
      warn("a host has no control for Cabbage's " + type_ + " '" + channel + "'", set_hint);
    } else if (const auto value = number("value")) {
      add_constant(channel, *value);
    }
  }

  static constexpr const char* set_hint = "give its channel a value with --set";

  Panel& panel_;
  std::string type_;
  std::string_view line_;
  const Place& place_;
};

}  // namespace

void Panel::add_widget(std::string_view type, std::string_view identifiers, const Place& place) {
  widgets.push_back({std::string(type), std::string(identifiers)});
  WidgetReader(*this, type, identifiers, place).read();
}

Result<void> Panel::add_widgets(std::string_view body, Place place) {
  has_widgets = true;
  Macros macros;
  std::string joined;
  std::size_t bytes = 0;
  const std::string text =
      without_comments(replace_lookalikes(body, foreign_dialect), foreign_dialect);
  --place.line;
  for (const std::string_view row : split(text, '\n')) {
    ++place.line;
    joined += trim(row);
    if (joined.ends_with('\\')) {
      joined.back() = ' ';
      continue;
    }
    const std::string line = expand(std::exchange(joined, {}), macros);
    // Each widget takes memory, however short its line is.
    bytes += line.empty() ? 0 : line.size() + sizeof(Widget);
    if (bytes > max_panel_bytes) {
      return fail("with their macros written out, the widgets are larger than " +
                      in_mebibytes(max_panel_bytes),
                  place.file, place.line);
    }
    if (line.starts_with("#define")) {
      const std::string_view rest = trim(std::string_view(line).substr(7));
      std::string_view value = trim(rest.substr(first_word(rest).size()));
      if (value.size() > 1 && value.starts_with('#')) value = value.substr(1, value.rfind('#') - 1);
      macros[std::string(first_word(rest))] = value;
      continue;
    }
    // Braces put widgets in groups, which matters only for drawing.
    const auto rest =
        std::string_view(line).substr(std::min(line.find_first_not_of("{} \t"), line.size()));
    const std::string_view type = first_word(rest);
    if (!type.empty()) add_widget(type, rest.substr(type.size()), place);
    ORCHARD_TRY(check_size(place));
  }

  // Several sliders may all be labelled "Level", and told apart only by where they are drawn. A
  // host shows no such layout, so they go by their channels' names instead.
  std::map<std::string, int> uses;
  for (const Control& control : controls) ++uses[control.port.label];
  for (Control& control : controls) {
    if (uses[control.port.label] > 1 && !control.is_tagged) control.port.label.clear();
  }
  for (const auto& [name, value] :
       {std::pair("HOST_BPM", 120), std::pair("TIME_SIG_NUM", 4), std::pair("TIME_SIG_DENOM", 4)}) {
    controls.push_back({{name, PortType::control, Direction::input, 0, 1.0 * value}, false});
  }
  return {};
}

Result<void> Panel::check_size(const Place& place) const {
  if (controls.size() + warnings.size() <= max_panel_controls) return {};
  return fail("it has more than " + std::to_string(max_panel_controls) + " controls", place.file,
              place.line);
}

}  // namespace orchard::csound
