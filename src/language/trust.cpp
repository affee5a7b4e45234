#include "language/trust.hpp"

#include "core/strings.hpp"
#include "files/text.hpp"
#include "language/opcode_traits.hpp"

namespace orchard::csound {

bool reaches_system(std::string_view opcode) {
  return opcode_traits(opcode).has(OpcodeTrait::reaches_system);
}

bool is_plain_csd(const char* path) {
  std::error_code ignored;
  if (!std::filesystem::is_regular_file(path, ignored)) return false;
  const auto text = read_bytes(path);
  // Csound drops the rest of a line after a zero byte, which could join the two halves of a tag
  // that the search below would miss.
  if (!text || contains(*text, {"\0", 1})) return false;
  for (auto at = text->find("<Cs"); at != std::string::npos; at = text->find("<Cs", at + 1)) {
    const std::string_view tag = std::string_view(*text).substr(at);
    if (starts_with_any(tag, {"<CsFile", "<CsSampleB", "<CsMidifileB"})) return false;
    if (tag.starts_with("<CsScore") && !tag.starts_with("<CsScore>")) return false;
  }
  return true;
}

Error refusal(const std::string& feature, const Place& place) {
  return {feature + refusal_cause, place.file, place.line, refusal_hint};
}

}  // namespace orchard::csound
