#include "csound/opcodes/widget_model.hpp"

#include <span>

#include "core/strings.hpp"
#include "language/widget_text.hpp"

namespace orchard::csound {
namespace {

bool is(std::string_view identifier, std::string_view lowered) noexcept {
  return std::ranges::equal(identifier, lowered, {}, lower);
}

/// The identifiers that this one stands for, if it is short for several.
std::span<const std::string_view> parts_of(std::string_view identifier) noexcept {
  static constexpr std::array<std::string_view, 4> bounds{"left", "top", "width", "height"};
  static constexpr std::array<std::string_view, 5> range{"min", "max", "value", "sliderskew",
                                                         "increment"};
  if (is(identifier, "bounds")) return bounds;
  if (is(identifier, "pos")) return std::span(bounds).first(2);
  if (is(identifier, "size")) return std::span(bounds).last(2);
  if (is(identifier, "range")) return range;
  return {};
}

std::string_view default_of(std::string_view identifier) noexcept {
  for (const char* name : {"visible", "active", "alpha", "max", "sliderskew", "automatable"}) {
    if (is(identifier, name)) return "1";
  }
  return is(identifier, "increment") ? "0.01" : "";
}

}  // namespace

WidgetModel::WidgetModel(const Panel& panel) {
  for (const Panel::Widget& widget : panel.widgets) create(widget.type, widget.identifiers);
}

const std::pmr::string& WidgetModel::key(std::string_view channel,
                                         std::string_view identifier) noexcept {
  key_.assign(channel).push_back('\0');
  for (const char letter : is(identifier, "items") ? "text" : identifier) key_ += lower(letter);
  return key_;
}

void WidgetModel::put(std::string_view channel, std::string_view identifier,
                      std::string_view text) noexcept {
  arguments_[key(channel, identifier)] = text;
}

std::string_view WidgetModel::find(std::string_view channel, std::string_view identifier) noexcept {
  const auto found = arguments_.find(key(channel, identifier));
  return found != arguments_.end() ? found->second : default_of(identifier);
}

std::string_view WidgetModel::create(std::string_view type, std::string_view identifiers) noexcept {
  std::string_view names = find_identifier(identifiers, "channel").value_or("");
  const std::string_view first = argument_at(names, 0).value_or("");
  if (first.empty() || !find(first, "type").empty()) return {};
  while (const auto channel = next_argument(names)) {
    channels_.emplace_back(*channel);
    put(*channel, "type", type);
    set_all(*channel, identifiers);
  }
  return first;
}

void WidgetModel::set(std::string_view channel, std::string_view identifier,
                      std::string_view arguments) noexcept {
  const auto parts = parts_of(identifier);
  if (parts.empty()) put(channel, identifier, arguments);
  for (const std::string_view part : parts) {
    if (const auto argument = next_argument(arguments)) put(channel, part, *argument);
  }
}

void WidgetModel::set_all(std::string_view channel, std::string_view identifiers) noexcept {
  while (const auto next = next_identifier(identifiers)) set(channel, next->name, next->arguments);
}

std::string_view WidgetModel::get(std::string_view channel, std::string_view identifier) noexcept {
  const auto parts = parts_of(identifier);
  if (parts.empty()) return find(channel, identifier);
  joined_.clear();
  for (const std::string_view part : parts) {
    const std::string_view text = find(channel, part);
    joined_.append(text.empty() ? "0" : text).push_back(',');
  }
  return joined_;
}

}  // namespace orchard::csound
