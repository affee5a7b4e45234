#include "plugin/runtime/parameter.hpp"

#include <fmt/core.h>

#include "core/hash.hpp"
#include "core/ports.hpp"
#include "core/strings.hpp"

namespace orchard::plugin {
namespace {

constexpr double max_steps = 1e4;

bool is_logarithmic(const Port& port) noexcept {
  return port.curve == Curve::exponential && port.range->min * port.range->max > 0;
}

/// The exponent of a slider's power curve. An exponential port uses it only if its range includes
/// zero, where there is no logarithm.
double skew_of(const Port& port) noexcept {
  return port.curve == Curve::exponential ? 0.25 : port.skew;
}

}  // namespace

std::uint32_t Parameter::id() const noexcept {
  return stable_hash(port.name, first_parameter_id, 0x7FFFFFFF);
}

int Parameter::steps() const noexcept {
  const double step = is_whole() ? 1 : port.step;
  if (step == 0 || skew_of(port) != 1) return 0;
  const double count = (max() - min()) / step;
  const bool is_even = count <= max_steps && std::abs(count - std::round(count)) < 1e-6;
  return is_even ? static_cast<int>(std::lround(count)) : 0;
}

double Parameter::to_normalised(double value) const noexcept {
  if (!(value > min())) return 0;
  if (value >= max()) return 1;
  if (is_logarithmic(port)) return std::log(value / min()) / std::log(max() / min());
  return std::pow((value - min()) / (max() - min()), skew_of(port));
}

double Parameter::from_normalised(double place) const noexcept {
  if (!(place > 0)) return min();
  if (place >= 1) return max();
  // VST3 gives each of the values an equal share of the slider.
  if (const int count = steps()) place = std::floor(place * (count + 1)) / count;
  return constrain(port, is_logarithmic(port)
                             ? min() * std::pow(max() / min(), place)
                             : min() + (max() - min()) * std::pow(place, 1 / skew_of(port)));
}

std::string Parameter::to_text(double value) const {
  value = constrain(port, std::isfinite(value) ? value : min());
  const auto choice = static_cast<std::size_t>(std::min(value - min(), max_steps));
  if (choice < port.choices.size()) return port.choices[choice];
  if (is_switch()) return value == 0 ? "Off" : "On";
  return is_whole() ? fmt::format("{:.0f}", value) : fmt::format("{:.6g}", value);
}

std::optional<double> Parameter::from_text(std::string_view text) const {
  const auto choice = std::ranges::find(port.choices, text);
  if (choice != port.choices.end())
    return min() + static_cast<double>(choice - port.choices.begin());
  text = trim(text);
  if (is_switch() && is_one_of(to_lower(text), {"off", "on"})) return text.size() == 2 ? 1 : 0;
  if (text.ends_with(port.unit)) text.remove_suffix(port.unit.size());
  std::string digits(trim(text));
  std::ranges::replace(digits, ',', '.');
  const auto number = parse_number(digits);
  if (!number) return {};
  return constrain(port, *number);
}

}  // namespace orchard::plugin
