#include "files/sofa.hpp"

#include <mysofa.h>

#include <algorithm>
#include <cmath>
#include <memory>
#include <span>

#include "core/errors.hpp"

namespace orchard {
namespace {

std::span<const float> values(const MYSOFA_ARRAY& array) { return {array.values, array.elements}; }

bool is_within(const MYSOFA_ARRAY& array, float min, float max) {
  return std::ranges::all_of(values(array), [&](float x) { return x >= min && x <= max; });
}

/// Checks a set's sizes and values, which libmysofa's own check takes on trust.
bool is_sound(const MYSOFA_HRTF& set) {
  const std::size_t count = set.M;
  const std::size_t delays = set.DataDelay.elements;
  return count > 0 && set.N > 0 && set.R == 2 && set.DataIR.elements == count * 2 * set.N &&
         set.SourcePosition.elements == count * 3 && set.DataSamplingRate.elements > 0 &&
         (delays == 0 || delays == 2 || delays == count * 2) &&
         is_within(set.DataSamplingRate, 1000, 1e6) && is_within(set.DataDelay, -1e6, 1e6) &&
         is_within(set.SourcePosition, -1e6, 1e6) && is_within(set.DataIR, -1e12F, 1e12F);
}

/// Converts a set. If it was measured at several distances, only the furthest is kept.
dsp::Head to_head(const MYSOFA_HRTF& set) {
  const auto places = values(set.SourcePosition);
  const auto delays = values(set.DataDelay);
  const auto radius = [&](std::size_t i) -> double {
    return std::hypot(places[3 * i], places[3 * i + 1], places[3 * i + 2]);
  };
  double furthest = 0;
  for (std::size_t i = 0; i < set.M; ++i) furthest = std::max(furthest, radius(i));
  dsp::Head head{set.DataSamplingRate.values[0], {}};
  for (std::size_t i = 0; i < set.M; ++i) {
    const double metres = radius(i);
    if (metres <= 0.8 * furthest) continue;
    dsp::Head::Measurement& one = head.measurements.emplace_back();
    one.from = {places[3 * i] / metres, places[3 * i + 1] / metres, places[3 * i + 2] / metres};
    for (std::size_t ear = 0; ear < 2; ++ear) {
      const auto response = values(set.DataIR).subspan((2 * i + ear) * set.N, set.N);
      one.ears[ear].assign(response.begin(), response.end());
      if (!delays.empty()) one.delay_frames[ear] = delays[(2 * i + ear) % delays.size()];
    }
  }
  return head;
}

}  // namespace

Result<dsp::Head> read_sofa(const std::filesystem::path& path) {
  const std::string name = path.empty() ? "default.sofa" : path.string();
  // To libmysofa, no name means its default set, and "-" means standard input.
  const std::string opened = name == "-" ? "./-" : name;
  int code = MYSOFA_OK;
  const std::unique_ptr<MYSOFA_HRTF, decltype(&mysofa_free)> set(
      mysofa_load(path.empty() ? nullptr : opened.c_str(), &code), mysofa_free);
  if (!set || code != MYSOFA_OK) {
    if (path.empty()) {
      return fail("libmysofa's default head responses are not installed", name, 0,
                  "give the node a SOFA file as its \"file\"");
    }
    const bool is_system = code > 0 && code < MYSOFA_INVALID_FORMAT;
    return fail(is_system ? system_cause(code) : "this is not a SOFA file", name);
  }
  if (mysofa_check(set.get()) != MYSOFA_OK || !is_sound(*set)) {
    return fail("this SOFA file does not hold a usable set of head responses", name, 0,
                "it must follow the SimpleFreeFieldHRIR convention");
  }
  mysofa_tocartesian(set.get());
  const float scale = mysofa_loudness(set.get());
  dsp::Head head = to_head(*set);
  if (!std::isfinite(scale) || head.measurements.empty()) {
    return fail("this SOFA file's responses are silent or have no direction", name);
  }
  return head;
}

}  // namespace orchard
