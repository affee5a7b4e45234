#pragma once

#include <functional>
#include <optional>

namespace orchard::test {

/// How often `work` calls the allocator on this thread, whoever's code it is in. Gives nothing
/// under a sanitizer, which has the allocator to itself.
std::optional<int> count_heap_calls(const std::function<void()>& work);

}  // namespace orchard::test
