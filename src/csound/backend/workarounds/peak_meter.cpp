#include "csound/backend/workarounds/peak_meter.hpp"

#include <algorithm>

namespace orchard::csound {
namespace {

// Csound's private fields follow the public table, and their header is not installed. Five come in
// a row whatever the build's options: spinrecv, spoutran (the meter), audrecv, audtran, hostdata.
constexpr std::ptrdiff_t words_to_search = 256;
constexpr std::ptrdiff_t words_before_host_data = 3;

}  // namespace

PeakMeter::PeakMeter(const Context& context) : csound_(context.csound) {
  void** const first = reinterpret_cast<void**>(csound_ + 1) + words_before_host_data + 1;
  void** const last = first + words_to_search;
  if (std::count(first, last, &context) != 1) return;
  void** const meter = std::find(first, last, &context) - words_before_host_data;
  // Starting is what sets it and the one before it.
  if (meter[0] == nullptr && meter[-1] == nullptr) pointer_ = reinterpret_cast<Function*>(meter);
}

void PeakMeter::turn_off() const {
  if (pointer_ == nullptr || pointer_[0] == nullptr || pointer_[-1] == nullptr) return;
  // The same function applies --limiter.
  OPARMS options{};
  csound_->GetOParms(csound_, &options);
  if (options.limiter == 0) *pointer_ = [](CSOUND* /*csound*/) {};
}

}  // namespace orchard::csound
