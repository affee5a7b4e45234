#include "csound/opcodes/own_opcodes.hpp"

#include "csound/opcodes/cabbage.hpp"
#include "csound/opcodes/fast_call.hpp"

namespace orchard::csound {

namespace {

template <typename Entry>
std::vector<Entry> joined(std::initializer_list<std::span<const Entry>> families) {
  std::vector<Entry> all;
  for (const auto family : families) all.insert(all.end(), family.begin(), family.end());
  return all;
}

}  // namespace

const std::vector<OpcodeDefinition>& native_opcodes() {
  static const auto all = joined({native_tubes(), native_effects(), native_fm()});
  return all;
}

const OwnOpcodes& own_opcodes() {
  static const OwnOpcodes opcodes{
      native_opcodes(), joined({fast_filters(), fast_reverbs(), fast_spectral(), fast_delays()}),
      joined({cabbage_value_opcodes(), cabbage_widget_opcodes()}), make_widget_model};
  return opcodes;
}

}  // namespace orchard::csound
