#include "csound/backend/workarounds/single_opcodes/instance_copy.hpp"

#include <cmath>
#include <cstring>

#include "csound/backend/workarounds/private_fields.hpp"

namespace orchard::csound {

Result<InstanceCopy> copy_instance(const Context& context) {
  constexpr const char* action = "give a single opcode its own random generators";
  const std::span<void*> fields = private_fields(context);
  if (std::ranges::find(fields, &context) == fields.end() ||
      find_opcode(context.csound, "seed", "", "i") == nullptr ||
      find_opcode(context.csound, "rndseed", "", "i") == nullptr) {
    return context.unsupported(action);
  }
  const std::size_t bytes = sizeof(CSOUND) + fields.size_bytes();
  InstanceCopy copy(bytes / sizeof(std::max_align_t) + 1);
  std::memcpy(copy.data(), context.csound, bytes);

  // If the generators lie inside the instance, seeding a copy changes it and not the original.
  const InstanceCopy seeded = seeded_copy(context, copy, 1);
  const auto is_unchanged = [&](const void* instance) {
    return std::memcmp(instance, copy.data(), bytes) == 0;
  };
  if (is_unchanged(seeded.data()) || !is_unchanged(context.csound))
    return context.unsupported(action);
  return copy;
}

InstanceCopy seeded_copy(const Context& context, const InstanceCopy& model, int seed) {
  // Assigning the elements would not copy the bytes that pad them.
  InstanceCopy copy(model.size());
  std::memcpy(copy.data(), model.data(), copy.size() * sizeof(std::max_align_t));
  auto value = static_cast<MYFLT>(seed);
  struct {
    OPDS header;
    MYFLT* argument;
  } opcode{{}, &value};
  auto* own = reinterpret_cast<CSOUND*>(copy.data());
  find_opcode(context.csound, "seed", "", "i")->iopadr(own, &opcode);
  // `rnd` and `birnd` have a separate generator, whose seed is a fraction.
  value = std::sqrt(value + 0.5);
  find_opcode(context.csound, "rndseed", "", "i")->iopadr(own, &opcode);
  return copy;
}

}  // namespace orchard::csound
