#include "csound/backend/workarounds/sorted_score.hpp"

#include "core/errors.hpp"

namespace orchard::csound {

namespace {

Result<CORFIL*> sorted_score_buffer(const Context& context) {
  OPARMS options{};
  // GetOParms fills the struct at the size that the library was built with.
  if (context.is_known_version()) context.csound->GetOParms(context.csound, &options);
  CORFIL* buffer = options.playscore;
  if (buffer == nullptr || buffer->body == nullptr || buffer->p > buffer->len)
    return context.unsupported("read the sorted score");
  return buffer;
}

}  // namespace

Result<std::string_view> read_sorted_score(const Context& context) {
  return sorted_score_buffer(context).map(
      [](const CORFIL* buffer) { return std::string_view(buffer->body); });
}

Result<void> replace_sorted_score(Context& context, std::string_view text) {
  auto found = sorted_score_buffer(context);
  ORCHARD_TRY(found);
  CORFIL& buffer = **found;
  buffer.len = static_cast<unsigned>(text.size() + 1);
  buffer.body =
      static_cast<char*>(context.csound->ReAlloc(context.csound, buffer.body, buffer.len));
  buffer.body[text.copy(buffer.body, text.size())] = '\0';
  return {};
}

}  // namespace orchard::csound
