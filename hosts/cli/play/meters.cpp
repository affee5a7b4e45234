#include "cli/play/meters.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <cmath>

#include "platform/program/terminal.hpp"

namespace orchard::cli {
namespace {

float meter_decibels(float level) { return std::max(20 * std::log10(level), -99.9F); }

}  // namespace

Meters::Sample Meters::take_sample(Player& player) {
  const Sample sample{player.peak.exchange(0), player.worst_load.exchange(0)};
  highest_ = {std::max(highest_.peak, sample.peak), std::max(highest_.load, sample.load)};
  return sample;
}

std::string Meters::status(Player& player) {
  const auto [peak, load] = take_sample(player);
  const float decibels = meter_decibels(peak);
  return fmt::format("level {} {:5.1f} dB  load {:3.0f}%", text_bar(1 + decibels / 60, 20),
                     decibels, 100 * load);
}

std::string Meters::summary(Player& player) {
  take_sample(player);
  return fmt::format("peak level {:.1f} dBFS, peak load {:.0f}%", meter_decibels(highest_.peak),
                     100 * highest_.load);
}

}  // namespace orchard::cli
