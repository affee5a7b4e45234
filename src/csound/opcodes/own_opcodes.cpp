#include "csound/opcodes/own_opcodes.hpp"

#include "csound/backend/instance.hpp"
#include "csound/backend/opcode_host.hpp"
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

const OwnOpcodes& own_opcodes() {
  static const OwnOpcodes opcodes{
      joined({native_tubes(), native_effects(), native_fm()}),
      joined({fast_filters(), fast_reverbs(), fast_spectral(), fast_delays()}),
      joined({cabbage_value_opcodes(), cabbage_widget_opcodes()}), make_widget_model};
  return opcodes;
}

Result<std::unique_ptr<Instance>> Instance::compile(const std::shared_ptr<const Document>& document,
                                                    const Settings& settings) {
  return compile(document, settings, own_opcodes());
}

Result<std::shared_ptr<OpcodeHost>> OpcodeHost::create(const OpcodeSettings& settings) {
  return create(settings, own_opcodes());
}

}  // namespace orchard::csound
