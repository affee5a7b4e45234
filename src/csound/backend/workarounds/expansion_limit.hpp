#pragma once

#include "core/limits.hpp"
#include "csound/backend/context.hpp"

// A few lines of macros or score loops can expand to fill all memory, and Csound sets no limit.
//
// This rests on Csound writing the expanded text into one buffer that it keeps resizing through the
// table's `ReAlloc`, whose sizes can be watched. With another version, documents are refused with
// an error.
namespace orchard::csound {

/// While this lives, Csound dies with a message if text that it reads grows past `max_bytes`. It is
/// only for an instance that is not playing. [control]
class ExpansionLimit : Pinned {
 public:
  /// Whether the limit would hold.
  static Result<void> check(const Context& context) {
    if (!context.is_known_version()) return context.unsupported("limit the size of macros");
    return {};
  }

  ExpansionLimit(Context& context, std::size_t max_bytes) : context_(context) {
    context.max_text_bytes = max_bytes;
    context.resize = std::exchange(context.csound->ReAlloc, resize);
  }
  ~ExpansionLimit() { context_.csound->ReAlloc = context_.resize; }

 private:
  static void* resize(CSOUND* csound, void* block, std::size_t size) {
    const Context& context = Context::of(csound);
    if (size > context.max_text_bytes) {
      csound->Die(csound, "error: with its macros and loops written out, it is larger than %d MiB",
                  static_cast<int>(context.max_text_bytes / mebibyte));
    }
    return context.resize(csound, block, size);
  }

  Context& context_;
};

}  // namespace orchard::csound
