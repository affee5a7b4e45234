#include "csound/opcodes/cabbage.hpp"

// NOLINTNEXTLINE(readability-identifier-naming): Csound's own macro, which library.hpp removes
#define Str(text) (text)
#include <csound/arrays.h>

#include "core/strings.hpp"

namespace orchard::csound {

void add_cabbage_opcodes(Context& context) {
  const std::string& code = context.document->orchestra.text();
  if (!contains(code, "cabbage")) return;
  context.widgets = std::make_unique<WidgetModel>(context.document->panel);
  for (const auto list : {cabbage_value_opcodes(), cabbage_widget_opcodes()}) {
    for (const auto& [name, out, in, bytes, init, perform] : list) {
      const int passes = (init != nullptr ? 1 : 0) + (perform != nullptr ? 2 : 0);
      context.csound->AppendOpcode(context.csound, name, static_cast<int>(bytes), 0, passes, out,
                                   in, init, perform, nullptr);
    }
  }
}

bool is_missing_cabbage_opcode(std::string_view name) {
  for (const auto list : {cabbage_value_opcodes(), cabbage_widget_opcodes()}) {
    for (const Signature& signature : list) {
      if (split(signature.name, '.').front() == name) return false;
    }
  }
  return name.starts_with("cabbage") ||
         is_one_of(name, {"strToFile", "fileToStr", "strToArray", "strRemove"});
}

const char* text_at(void* opcode, unsigned index) noexcept {
  const char* text = reinterpret_cast<const STRINGDAT*>(argument(opcode, index))->data;
  return text != nullptr ? text : "";
}

void resize_array(CSOUND* csound, void* opcode, unsigned index, std::size_t size) noexcept {
  auto* array = reinterpret_cast<ARRAYDAT*>(argument(opcode, index));
  // Csound refuses to allocate nothing.
  tabinit(csound, array, static_cast<int>(std::max<std::size_t>(size, 1)));
  array->sizes[0] = static_cast<int>(size);
}

}  // namespace orchard::csound
