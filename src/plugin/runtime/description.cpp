#include "plugin/runtime/description.hpp"

#include <fmt/core.h>

#include <charconv>

#include "core/hash.hpp"
#include "core/strings.hpp"

namespace orchard::plugin {
namespace {

/// Joins the name and the id, percent-encoding all but letters, digits, `_` and `-`.
std::string identity(const Description& description, char separator) {
  std::string text;
  for (const std::string* part : {&description.name, &description.id}) {
    if (part == &description.id && !part->empty()) text += separator;
    for (const char letter : *part) {
      text += is_word(letter) || letter == '-'
                  ? std::string(1, letter)
                  : fmt::format("%{:02X}", static_cast<unsigned char>(letter));
    }
  }
  return text;
}

}  // namespace

std::uint32_t Description::ladspa_id() const {
  std::uint32_t number = 0;
  const auto read = std::from_chars(id.data(), id.data() + id.size(), number);
  if (number > 0 && read.ptr == id.data() + id.size()) return number;
  // The range lies above the registered LADSPA ids, and within the 24 bits that hosts may assume.
  return stable_hash(lv2_uri(), 1U << 16U, 1U << 24U);
}

std::string Description::lv2_uri() const { return "urn:orchard:" + identity(*this, ':'); }

std::string Description::clap_id() const { return "orchard." + identity(*this, '.'); }

std::array<std::uint8_t, 16> Description::vst3_id() const {
  const std::array halves{stable_hash<std::uint64_t>(lv2_uri()),
                          stable_hash<std::uint64_t>(clap_id())};
  std::array<std::uint8_t, 16> bytes{};
  for (std::size_t i = 0; i < bytes.size(); ++i) {
    bytes[i] = static_cast<std::uint8_t>(halves[i / 8] >> (i % 8 * 8));
  }
  return bytes;
}

}  // namespace orchard::plugin
