#include "csound/opcodes/cabbage.hpp"

#include "core/strings.hpp"
#include "csound/opcodes/widget_model.hpp"

namespace orchard::csound {

std::unique_ptr<PanelState> make_widget_model(const Document& document) {
  if (!contains(document.orchestra.text(), "cabbage")) return nullptr;
  return std::make_unique<WidgetModel>(document.panel);
}

}  // namespace orchard::csound
