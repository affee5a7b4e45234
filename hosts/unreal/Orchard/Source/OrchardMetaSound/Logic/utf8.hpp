#pragma once

#include <cstdint>
#include <string>
#include <string_view>

namespace orchard::unreal {

/// Turns UTF-16 into UTF-8 within the capacity that `text` has. What does not fit leaves it empty
/// and gives false, since part of a path or a score line would mean something else. [any]
template <typename Unit>
bool to_utf8(std::basic_string_view<Unit> units, std::string& text) {
  static_assert(sizeof(Unit) == 2);
  const auto half = [&](std::size_t at, std::uint32_t kind) {
    return at < units.size() && (static_cast<std::uint32_t>(units[at]) & 0xFC00U) == kind;
  };
  text.clear();
  for (std::size_t at = 0; at < units.size(); ++at) {
    auto code = static_cast<std::uint32_t>(units[at]);
    if (half(at, 0xD800U) && half(at + 1, 0xDC00U)) {
      code = 0x10000U + ((code & 0x3FFU) << 10U) + (units[++at] & 0x3FFU);
    } else if ((code & 0xF800U) == 0xD800U) {
      code = 0xFFFDU;
    }
    const unsigned more = code < 0x80U ? 0 : code < 0x800U ? 1 : code < 0x10000U ? 2 : 3;
    if (text.size() + more >= text.capacity()) {
      text.clear();
      return false;
    }
    const unsigned lead = more == 0 ? 0 : 0xFF80U >> more;
    text.push_back(static_cast<char>(lead | code >> (6 * more)));
    for (unsigned left = more; left-- > 0;) {
      text.push_back(static_cast<char>(0x80U | (code >> (6 * left) & 0x3FU)));
    }
  }
  return true;
}

}  // namespace orchard::unreal
