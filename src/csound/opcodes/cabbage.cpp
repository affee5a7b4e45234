#include "csound/opcodes/cabbage.hpp"

#include "core/strings.hpp"
#include "csound/opcodes/own_opcodes.hpp"
#include "csound/opcodes/widget_model.hpp"

namespace orchard::csound {

std::unique_ptr<PanelState> make_widget_model(const Document& document) {
  if (!contains(document.orchestra.text(), "cabbage")) return nullptr;
  return std::make_unique<WidgetModel>(document.panel);
}

bool is_missing_cabbage_opcode(std::string_view name) {
  return own_opcodes().lacks_cabbage_opcode(name);
}

}  // namespace orchard::csound
