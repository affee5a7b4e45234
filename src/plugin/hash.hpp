#pragma once

#include <cstdint>
#include <string_view>

namespace orchard::plugin {

/// FNV-1a, 64 bits. Saved projects hold identifiers that come from it, so it can never change.
constexpr std::uint64_t lasting_hash(std::string_view text) noexcept {
  std::uint64_t hash = 14695981039346656037U;
  for (const char letter : text)
    hash = (hash ^ static_cast<unsigned char>(letter)) * 1099511628211U;
  return hash;
}

/// The same, from `first` up to but not including `end`.
constexpr std::uint32_t lasting_hash(std::string_view text, std::uint32_t first,
                                     std::uint32_t end) noexcept {
  return first + static_cast<std::uint32_t>(lasting_hash(text) % (end - first));
}

}  // namespace orchard::plugin
