// Csound leaves its callers by longjmp, so no function that it calls here owns a destructor across
// a call back into it.
#include "csound/backend/workarounds/single_opcodes/opcode_services.hpp"

#include <cstdio>
#include <cstring>

#include "core/real_time.hpp"
#include "core/strings.hpp"
#include "csound/backend/service_client.hpp"

// NOLINTBEGIN(*-err52-cpp,*-longjmp,cert-dcl50-cpp,*-variadic-functions): Csound's own ways
namespace orchard::csound {
namespace {

// Most of Csound's services are not told which opcode is asking, and several threads ask at once.
thread_local ServiceClient* current = nullptr;  // NOLINT(*-avoid-non-const-global-variables)

// An opcode that is given no delay or no segments may still write one.
constexpr std::size_t block_slack_bytes = 64;

/// An opcode may be given a copy of the instance, so services go to the original, which this finds.
SharedContext& shared(CSOUND* csound) { return static_cast<SharedContext&>(Context::of(csound)); }

template <typename Service, typename... Arguments>
auto call_original(Service service, CSOUND* csound, Arguments... arguments) {
  const SharedContext& context = shared(csound);
  return call_csound(context.original.*service, context.csound, arguments...);
}

void record_message(const char* format, va_list arguments) {
  std::array<char, 400> text{};
  if (std::vsnprintf(text.data(), text.size(), format, arguments) > 0)
    current->add_to_message(text.data());
}

void print_to_client(CSOUND* /*csound*/, int attributes, const char* format, va_list arguments) {
  ORCHARD_MUST_NOT_BLOCK;
  const int type = attributes & CSOUNDMSG_TYPE_MASK;
  if (current == nullptr || (type != CSOUNDMSG_ERROR && type != CSOUNDMSG_WARNING)) return;
  current->has_warned = current->has_warned || type == CSOUNDMSG_WARNING;
  record_message(format, arguments);
}

int report(const char* format, va_list arguments) {
  ORCHARD_MUST_NOT_BLOCK;
  if (current == nullptr) return NOTOK;
  if (!current->has_failed && current->text_size > current->text.size() / 2) current->text_size = 0;
  current->has_failed = true;
  record_message(format, arguments);
  current->add_to_message("\n");
  return NOTOK;
}

int init_error(CSOUND* /*csound*/, const char* format, ...) {
  va_list arguments;
  va_start(arguments, format);
  const int result = report(format, arguments);
  va_end(arguments);
  return result;
}

int performance_error(CSOUND* /*csound*/, OPDS* /*opcode*/, const char* format, ...) {
  va_list arguments;
  va_start(arguments, format);
  const int result = report(format, arguments);
  va_end(arguments);
  return result;
}

[[noreturn]] void escape_to_client(CSOUND* csound, int status) {
  if (current == nullptr) shared(csound).original.LongJmp(shared(csound).csound, status);
  std::longjmp(*current->escape, 1);
}

void* adopt(void* block) {
  if (current != nullptr && current->owns_new_memory && block != nullptr)
    current->blocks.push_back(block);
  return block;
}

/// Takes a block off the client's list. False if the client did not own it.
bool disown(void* block) { return current != nullptr && std::erase(current->blocks, block) > 0; }

void* allocate(CSOUND* csound, std::size_t size) {
  ORCHARD_MUST_NOT_BLOCK;
  return adopt(call_original(&CSOUND::Malloc, csound, size));
}

void* allocate_zeros(CSOUND* csound, std::size_t size) {
  ORCHARD_MUST_NOT_BLOCK;
  void* block = call_original(&CSOUND::Calloc, csound, size);
  // To size an array, Csound makes a variable and never frees it.
  if (current == nullptr || !current->makes_arrays || size != sizeof(CS_VARIABLE))
    return adopt(block);
  current->blocks.push_back(block);
  return block;
}

void* reallocate(CSOUND* csound, void* old, std::size_t size) {
  ORCHARD_MUST_NOT_BLOCK;
  void* block = call_original(&CSOUND::ReAlloc, csound, old, size);
  if (old == nullptr) return adopt(block);
  if (disown(old) && block != nullptr) current->blocks.push_back(block);
  return block;
}

void free_block(CSOUND* csound, void* block) {
  ORCHARD_MUST_NOT_BLOCK;
  disown(block);
  // A file's handle is freed when it is closed.
  if (current != nullptr) std::erase(current->files, block);
  call_original(&CSOUND::Free, csound, block);
}

/// Csound's own `AuxAlloc` would link the memory to whichever instrument it initialised last.
void allocate_auxiliary(CSOUND* csound, std::size_t size, AUXCH* memory) {
  ORCHARD_MUST_NOT_BLOCK;
  if (memory->auxp != nullptr && memory->size == size) {
    std::memset(memory->auxp, 0, size);
    return;
  }
  call_csound(free_block, csound, std::exchange(memory->auxp, nullptr));
  const bool doubles = current != nullptr && current->needs_double_memory;
  memory->auxp =
      call_original(&CSOUND::Calloc, csound, size + (doubles ? size : block_slack_bytes));
  memory->size = size;
  memory->endp = static_cast<char*>(memory->auxp) + size;
  if (current != nullptr) current->blocks.push_back(memory->auxp);
}

int add_cleanup(CSOUND* /*csound*/, void* opcode, ServiceClient::Function function) {
  ORCHARD_MUST_NOT_BLOCK;
  if (current != nullptr) current->cleanups.emplace_back(function, opcode);
  return OK;
}

std::uint32_t next_time() {
  return current != nullptr ? current->clock = current->clock * 1664525U + 1013904223U : 1;
}

/// Wraps a service so that the memory which it allocates either always belongs to the client, or
/// never does because Csound shares it among opcodes.
template <auto Service, bool IsOwned>
struct WithOwnership;

template <typename Value, typename... Arguments, Value (*CSOUND::*Service)(CSOUND*, Arguments...),
          bool IsOwned>
struct WithOwnership<Service, IsOwned> {
  static Value call(CSOUND* csound, Arguments... arguments) {
    ORCHARD_MUST_NOT_BLOCK;
    const bool was_owning = current != nullptr && std::exchange(current->owns_new_memory, IsOwned);
    const Value value = call_original(Service, csound, arguments...);
    if (current != nullptr) current->owns_new_memory = was_owning;
    return value;
  }
};

void* open_client_file(CSOUND* csound, void* handle, int type, const char* name, void* parameter,
                       const char* search, int contents, int temporary) {
  ORCHARD_MUST_NOT_BLOCK;
  void* file = call_csound(WithOwnership<&CSOUND::FileOpen2, false>::call, csound, handle, type,
                           name, parameter, search, contents, temporary);
  if (current != nullptr && current->owns_new_memory && file != nullptr && type != CSFILE_FD_R)
    current->files.push_back(file);
  return file;
}

template <bool IsOwned, auto... Services>
void set_ownership(CSOUND* csound) {
  ((csound->*Services = WithOwnership<Services, IsOwned>::call), ...);
}

}  // namespace

bool ServiceClient::call(Function function, CSOUND* csound, void* state) noexcept {
  ORCHARD_MAY_BLOCK;
  std::jmp_buf place;
  escape = &place;
  has_failed = has_warned = false;
  owns_new_memory = owns_all_memory;
  text_size = 0;
  current = this;
  if (setjmp(place) == 0) {
    if (function(csound, state) != OK) has_failed = true;
  } else {
    has_failed = true;
  }
  current = nullptr;
  escape = nullptr;
  return !has_failed;
}

void ServiceClient::add_to_message(std::string_view words) noexcept {
  if (is_one_of(trim(words), {"WARNING:", "INIT ERROR:"})) return;
  for (const char letter : words) {
    const bool is_at_start = text_size == 0 || text[text_size - 1] == '\n';
    if (text_size < text.size() && !(is_at_start && is_space(letter))) text[text_size++] = letter;
  }
}

std::string_view ServiceClient::message() const noexcept {
  const std::string_view words = trim({text.data(), text_size});
  return words.empty() && has_failed ? "it failed, and Csound gives no reason" : words;
}

void* allocate_unowned(CSOUND* csound, std::size_t bytes) {
  return call_original(&CSOUND::Malloc, csound, bytes);
}

void free_unowned(CSOUND* csound, void* block) noexcept {
  call_original(&CSOUND::Free, csound, block);
}

Result<void> redirect_services(SharedContext& context) {
  if (!context.is_known_version()) return context.unsupported("serve single opcodes");
  CSOUND* csound = context.csound;
  context.original = *csound;
  library()->set_message_callback(csound, print_to_client);
  csound->InitError = init_error;
  csound->PerfError = performance_error;
  csound->LongJmp = reinterpret_cast<decltype(CSOUND::LongJmp)>(escape_to_client);
  csound->Malloc = allocate;
  csound->Calloc = allocate_zeros;
  csound->ReAlloc = reallocate;
  csound->Free = free_block;
  csound->AuxAlloc = allocate_auxiliary;
  csound->RegisterDeinitCallback = add_cleanup;
  csound->GetRandomSeedFromTime = next_time;
  csound->GetRandSeed = [](CSOUND* /*csound*/, int /*which*/) {
    return 1 + static_cast<int>(next_time() % 0x7FFFFFFEU);
  };
  csound->FileOpen2 = open_client_file;
  set_ownership<true, &CSOUND::RealFFT2Setup, &CSOUND::LPsetup>(csound);
  set_ownership<false, &CSOUND::ldmemfile2withCB, &CSOUND::PVOCEX_LoadFile, &CSOUND::LoadSoundFile,
                &CSOUND::CreateGlobalVariable>(csound);
  return {};
}

}  // namespace orchard::csound
// NOLINTEND(*-err52-cpp,*-longjmp,cert-dcl50-cpp,*-variadic-functions)
