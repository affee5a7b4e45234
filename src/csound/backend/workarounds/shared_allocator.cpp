#include "csound/backend/workarounds/shared_allocator.hpp"

#include "csound/backend/context.hpp"

namespace orchard::csound {
namespace {

constexpr int usual_buckets = 8192;
constexpr int few_buckets = 16;

}  // namespace

// Each compile makes several hash tables, and Csound never frees their buckets, 64 kB a table. It
// asks for those straight after the table itself, and a table grows by itself as it fills.
void* SharedAllocator::allocate_zeros(CSOUND* csound, std::size_t size) {
  auto* table = std::exchange(new_table_, nullptr);
  if (table != nullptr && size == usual_buckets * sizeof(void*) && table_maker_ == owner_ &&
      table->table_size == usual_buckets && table->count == 0 && table->buckets == nullptr) {
    table->table_size = few_buckets;
    size = few_buckets * sizeof(void*);
  }
  void* block = allocate_zeros_(csound, size);
  if (size == sizeof(CS_HASH_TABLE)) {
    new_table_ = static_cast<CS_HASH_TABLE*>(block);
    table_maker_ = owner_;
  }
  return block;
}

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
    return self.released(self.allocate_zeros(owner, size));
  });
  resize_ = std::exchange(csound->ReAlloc, [](CSOUND* owner, void* block, std::size_t size) {
    SharedAllocator& self = acquire(owner);
    self.new_table_ = nullptr;
    return self.released(self.resize_(owner, block, size));
  });
  free_ = std::exchange(csound->Free, [](CSOUND* owner, void* block) {
    SharedAllocator& self = acquire(owner);
    self.new_table_ = nullptr;
    self.free_(owner, block);
    self.release();
  });
  is_installed_ = true;
}

}  // namespace orchard::csound
