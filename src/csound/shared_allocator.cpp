#include "csound/shared_allocator.hpp"

#include "csound/context.hpp"

namespace orchard::csound {

SharedAllocator& SharedAllocator::acquire(CSOUND* csound) {
  SharedAllocator& self = Context::of(csound).allocator;
  self.mutex_.lock();
  self.owner_ = std::this_thread::get_id();
  return self;
}

void SharedAllocator::install(CSOUND* csound) noexcept {
  if (is_installed_) return;
  allocate_ = std::exchange(csound->Malloc, [](CSOUND* owner, std::size_t size) {
    SharedAllocator& self = acquire(owner);
    return self.released(self.allocate_(owner, size));
  });
  allocate_zeros_ = std::exchange(csound->Calloc, [](CSOUND* owner, std::size_t size) {
    SharedAllocator& self = acquire(owner);
    return self.released(self.allocate_zeros_(owner, size));
  });
  resize_ = std::exchange(csound->ReAlloc, [](CSOUND* owner, void* block, std::size_t size) {
    SharedAllocator& self = acquire(owner);
    return self.released(self.resize_(owner, block, size));
  });
  free_ = std::exchange(csound->Free, [](CSOUND* owner, void* block) {
    SharedAllocator& self = acquire(owner);
    self.free_(owner, block);
    self.release();
  });
  is_installed_ = true;
}

}  // namespace orchard::csound
