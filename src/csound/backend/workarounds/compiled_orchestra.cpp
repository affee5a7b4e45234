#include "csound/backend/workarounds/compiled_orchestra.hpp"

namespace orchard::csound {

namespace {

std::vector<std::string> argument_names(const ARGLST* list) {
  if (list == nullptr) return {};
  char* const* first = &list->arg[0];
  return {first, first + list->count};
}

}  // namespace

Result<void> check_compiled_orchestra(const Context& context) {
  CSOUND* csound = context.csound;
  INSTRTXT** list = context.is_known_version() ? csound->GetInstrumentList(csound) : nullptr;
  if (list == nullptr || list[0] == nullptr)
    return context.unsupported("read the compiled orchestra");
  return {};
}

std::vector<Body> read_compiled_orchestra(const Context& context) {
  CSOUND* csound = context.csound;
  std::vector<Body> bodies;
  for (const INSTRTXT* code = csound->GetInstrumentList(csound)[0]; code != nullptr;
       code = code->nxtinstxt) {
    Body& body = bodies.emplace_back(Body{code->insname != nullptr ? code->insname : "", {}});
    for (const OPTXT* line = code->nxtop; line != nullptr; line = line->nxtop) {
      const TEXT& text = line->t;
      if (text.oentry == nullptr) continue;
      const std::string_view full = text.oentry->opname;
      const std::size_t dot = std::min(full.find('.'), full.size());
      body.statements.push_back({std::string(full.substr(0, dot)),
                                 std::string(full.substr(std::min(dot + 1, full.size()))),
                                 argument_names(text.outlist), argument_names(text.inlist),
                                 text.linenum, text.oentry->useropinfo != nullptr});
    }
  }
  return bodies;
}

}  // namespace orchard::csound
