#pragma once

#include <algorithm>
#include <span>

#include "csound/backend/context.hpp"

#ifdef __APPLE__
#include <malloc/malloc.h>
#else
#include <malloc.h>
#endif

namespace orchard::csound {

/// The part of an instance that follows the table of functions. Csound's headers do not declare it,
/// so its size comes from the heap: 6.18 makes an instance with one call to `malloc`. It is empty
/// for another version. [control]
inline std::span<void*> private_fields(const Context& context) {
  if (!context.is_known_version()) return {};
#if defined(_WIN32)
  const std::size_t bytes = _msize(context.csound);
#elif defined(__APPLE__)
  const std::size_t bytes = malloc_size(context.csound);
#else
  const std::size_t bytes = malloc_usable_size(context.csound);
#endif
  if (bytes <= sizeof(CSOUND)) return {};
  return {reinterpret_cast<void**>(context.csound + 1), (bytes - sizeof(CSOUND)) / sizeof(void*)};
}

}  // namespace orchard::csound
