// The csLADSPA and csVST sections: lines of Key=value.
#include <cmath>

#include "core/errors.hpp"
#include "core/ports.hpp"
#include "core/strings.hpp"
#include "files/typing.hpp"
#include "language/panel.hpp"

namespace orchard::csound {
namespace {

Result<double> number_in(std::string_view text, std::string_view key, double min, double max) {
  const auto number = parse_number(trim(text));
  if (number && *number >= min && *number <= max) return *number;
  return fail("'" + std::string(trim(text)) + "' is no number that " + std::string(key) + " takes",
              {}, 0, contains(text, ",") ? decimal_comma_hint : "");
}

Result<double> any_number(std::string_view text, std::string_view key) {
  return number_in(text, key, -1e30, 1e30);
}

Result<void> read_range(Port& port, std::string_view value) {
  const std::size_t mark = std::min(value.find('&'), value.size());
  const auto ends = split(value.substr(0, mark), '|');
  const bool is_log = mark < value.size();
  if (ends.size() != 2 || (is_log && to_lower(trim(value.substr(mark + 1))) != "log")) {
    return fail("a range is written Range=min|max, or Range=min|max &log");
  }
  auto one = any_number(ends[0], "Range");
  auto other = any_number(ends[1], "Range");
  ORCHARD_TRY(one);
  ORCHARD_TRY(other);
  if (*one == *other) return fail("the two ends of a range must differ");
  const Range range{std::min(*one, *other), std::max(*one, *other)};
  port.range = range;
  port.curve = is_log ? Curve::exponential : Curve::linear;
  // This is the default that LADSPA hosts give such a control.
  port.default_value =
      is_log && range.min > 0 ? std::sqrt(range.min * range.max) : constrain(port, 0);
  return {};
}

/// Reads one of the lines that follow a ControlPort and describe it.
Result<void> read_control_line(Panel::Control& control, const std::string& key,
                               std::string_view value) {
  Port& port = control.port;
  if (key == "range") return read_range(port, value);
  if (!port.range) return fail("Range must come straight after ControlPort");
  if (key == "unit") port.unit = value;
  if (key == "items") {
    for (const std::string_view item : split(value, '|')) port.choices.emplace_back(trim(item));
    port.curve = Curve::integer;
    if (port.range->min != std::round(port.range->min) ||
        port.range->max - port.range->min + 1 != static_cast<double>(port.choices.size())) {
      return fail("Items needs one name for each whole number in the range");
    }
  }
  if (key == "step") {
    auto step = number_in(value, "Step", 0, port.range->max - port.range->min);
    ORCHARD_TRY(step);
    port.step = *step;
  }
  if (key == "default") {
    auto start = number_in(value, "Default", port.range->min, port.range->max);
    ORCHARD_TRY(start);
    port.default_value = *start;
    control.has_default = true;
  }
  return {};
}

Result<void> add_control(Panel& panel, std::string_view value) {
  const std::size_t bar = value.rfind('|');
  Port port{std::string(trim(value.substr(bar + 1)))};
  if (bar == std::string_view::npos || port.name.empty()) {
    return fail("a control is written ControlPort=Label|channel");
  }
  port.label = trim(value.substr(0, bar));
  panel.controls.push_back({.port = std::move(port), .is_tagged = true, .has_default = false});
  return {};
}

Result<void> read_line(Panel& panel, const std::string& key, std::string_view value) {
  if (key == "name") panel.title = value;
  if (key == "maker") panel.maker = value;
  if (key == "copyright") panel.copyright = value;
  if (key == "controlport") return add_control(panel, value);
  if (!is_one_of(key, {"uniqueid", "latency", "tail"})) return {};

  auto number = key == "uniqueid"  ? number_in(value, "UniqueID", 0, 2147483647)
                : key == "latency" ? number_in(value, "Latency", 0, max_declared_latency_frames)
                                   : number_in(value, "Tail", 0, 3600);
  ORCHARD_TRY(number);
  if (key == "uniqueid") panel.id = std::to_string(std::lround(*number));
  if (key == "latency") panel.latency_frames = static_cast<int>(std::lround(*number));
  if (key == "tail") panel.tail_seconds = *number;
  return {};
}

}  // namespace

Result<void> Panel::add_tags(std::string_view body, Place place) {
  has_tags = true;
  std::optional<int> control_line;
  const auto check_last = [&]() -> Result<void> {
    if (!control_line || controls.back().port.range) return {};
    return fail("this ControlPort has no Range line after it", place.file, *control_line);
  };
  const std::string text = replace_lookalikes(body, foreign_dialect);
  --place.line;
  for (const std::string_view line : split(text, '\n')) {
    ++place.line;
    if (trim(line).empty() || starts_with_any(trim(line), {";", "//"})) continue;
    const std::size_t equals = line.find('=');
    const std::string key =
        equals == std::string_view::npos ? "" : to_lower(trim(line.substr(0, equals)));
    const std::string_view value = trim(line.substr(equals + 1));
    Result<void> read;
    if (is_one_of(key, {"range", "default", "unit", "step", "items"})) {
      read = control_line ? read_control_line(controls.back(), key, value)
                          : fail("this line needs a ControlPort before it");
    } else if (is_one_of(key, {"name", "maker", "copyright", "controlport", "uniqueid", "latency",
                               "tail"})) {
      ORCHARD_TRY(check_last());
      read = read_line(*this, key, value);
      if (key == "controlport") control_line = place.line;
    } else {
      warnings.push_back({"this line is no plugin tag, and is ignored", place.file, place.line});
    }
    if (!read) return fail(read.error().cause, place.file, place.line, read.error().hint);
    ORCHARD_TRY(check_size(place));
  }
  return check_last();
}

}  // namespace orchard::csound
