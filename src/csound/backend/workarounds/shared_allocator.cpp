#include "csound/backend/workarounds/shared_allocator.hpp"

#include "csound/backend/context.hpp"

namespace orchard::csound {

Result<void> SharedAllocator::check(const Context& context) {
  if (!context.is_known_version()) return context.unsupported("take code while a document plays");
  return {};
}

SharedAllocator& SharedAllocator::acquire(CSOUND* csound) {
  SharedAllocator& self = Context::of(csound).allocator;
  self.mutex_.lock();
  self.owner_ = std::this_thread::get_id();
  return self;
}

void SharedAllocator::install(const Context& context) noexcept {
  if (is_installed_ || !context.is_known_version()) return;
  CSOUND* csound = context.csound;
  allocate_ = std::exchange(csound->Malloc, [](CSOUND* owner, std::size_t size) {
    SharedAllocator& self = acquire(owner);
    return self.released(self.allocate_(owner, size));
  });
  allocate_zeros_ = std::exchange(csound->Calloc, [](CSOUND* owner, std::size_t size) {
    SharedAllocator& self = acquire(owner);
    return self.released(self.hash_tables_.allocate_zeros(self.allocate_zeros_, owner, size));
  });
  resize_ = std::exchange(csound->ReAlloc, [](CSOUND* owner, void* block, std::size_t size) {
    SharedAllocator& self = acquire(owner);
    self.hash_tables_.forget_candidate();
    return self.released(self.resize_(owner, block, size));
  });
  free_ = std::exchange(csound->Free, [](CSOUND* owner, void* block) {
    SharedAllocator& self = acquire(owner);
    self.hash_tables_.forget_candidate();
    self.free_(owner, block);
    self.release();
  });
  is_installed_ = true;
}

}  // namespace orchard::csound
