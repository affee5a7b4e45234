#pragma once

#include <cstdint>
#include <string_view>

namespace orchard {

/// FNV-1a, of 32 or 64 bits. Saved projects hold identifiers and seeds that come from it, so it can
/// never change. [any]
template <typename Bits>
constexpr Bits stable_hash(std::string_view text) noexcept {
  constexpr bool is_wide = sizeof(Bits) == sizeof(std::uint64_t);
  constexpr auto prime = static_cast<Bits>(is_wide ? 1099511628211U : 16777619U);
  auto hash = static_cast<Bits>(is_wide ? 14695981039346656037U : 2166136261U);
  for (const char letter : text) hash = (hash ^ static_cast<unsigned char>(letter)) * prime;
  return hash;
}

/// The 64-bit hash, reduced to the range from `first` up to but not including `end`. [any]
constexpr std::uint32_t stable_hash(std::string_view text, std::uint32_t first,
                                    std::uint32_t end) noexcept {
  return first + static_cast<std::uint32_t>(stable_hash<std::uint64_t>(text) % (end - first));
}

}  // namespace orchard
