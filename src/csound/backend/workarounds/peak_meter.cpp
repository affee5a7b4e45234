#include "csound/backend/workarounds/peak_meter.hpp"

#include <algorithm>

#include "csound/backend/workarounds/private_fields.hpp"

namespace orchard::csound {

PeakMeter::PeakMeter(const Context& context) : csound_(context.csound) {
  constexpr std::size_t words_to_search = 256;
  constexpr std::size_t words_before_host_data = 3;
  const std::span<void*> fields = private_fields(context);
  if (fields.size() <= words_before_host_data + words_to_search) return;
  const auto searched = fields.subspan(words_before_host_data + 1, words_to_search);
  if (std::ranges::count(searched, &context) != 1) return;
  void** const meter = &*std::ranges::find(searched, &context) - words_before_host_data;
  // Starting the instance is what sets spoutran and spinrecv.
  if (meter[0] == nullptr && meter[-1] == nullptr) pointer_ = reinterpret_cast<Function*>(meter);
}

bool PeakMeter::turn_off() {
  if (pointer_ == nullptr || pointer_[0] == nullptr || pointer_[-1] == nullptr) return false;
  // The same function applies --limiter.
  OPARMS options{};
  csound_->GetOParms(csound_, &options);
  if (options.limiter != 0) return false;
  *pointer_ = [](CSOUND* /*csound*/) {};
  return true;
}

}  // namespace orchard::csound
