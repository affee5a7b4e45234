#pragma once

#include "core/limits.hpp"
#include "csound/backend/context.hpp"

namespace orchard::csound {

/// While this lives, Csound dies with a message if text that it reads grows past `max_bytes`. It
/// writes macros and loops out into a buffer that it keeps resizing, so this watches the sizes.
/// Only for an instance that is not playing. [control]
class ExpansionLimit : Pinned {
 public:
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
