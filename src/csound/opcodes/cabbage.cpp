#include "csound/opcodes/cabbage.hpp"

#include "core/strings.hpp"
#include "csound/opcodes/widget_model.hpp"

namespace orchard::csound {

std::unique_ptr<PanelState> make_widget_model(const Document& document) {
  if (!contains(document.orchestra.text(), "cabbage")) return nullptr;
  return std::make_unique<WidgetModel>(document.panel);
}

bool is_missing_cabbage_opcode(std::string_view name) {
  for (const auto list : {cabbage_value_opcodes(), cabbage_widget_opcodes()}) {
    for (const OpcodeDefinition& definition : list) {
      if (split(definition.name, '.').front() == name) return false;
    }
  }
  return name.starts_with("cabbage") ||
         is_one_of(name, {"strToFile", "fileToStr", "strToArray", "strRemove"});
}

}  // namespace orchard::csound
