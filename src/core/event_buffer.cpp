#include "core/event_buffer.hpp"

namespace orchard {

bool EventBuffer::insert(Event event, Frame frame, PortId port) noexcept {
  const std::size_t used = data_.size();
  if (event.data.size() > data_.capacity() - used) return false;
  data_.insert(data_.end(), event.data.begin(), event.data.end());
  if (!event.data.empty()) event.data = {data_.data() + used, event.data.size()};
  event.frame = frame;
  event.port = port;
  events_.insert(events_.begin() + std::ssize(before(frame + 1)), event);
  return true;
}

bool EventBuffer::replace_value(PortId port, double value) noexcept {
  const auto last = std::find_if(events_.rbegin(), events_.rend(),
                                 [&](const Event& event) { return event.port == port; });
  if (last != events_.rend()) last->value = value;
  return last != events_.rend();
}

void EventBuffer::drop_first(std::size_t count) noexcept {
  events_.erase(events_.begin(), events_.begin() + static_cast<std::ptrdiff_t>(count));
  std::ptrdiff_t unused = std::ssize(data_);
  for (const Event& event : events_) {
    if (!event.data.empty()) unused = std::min(unused, event.data.data() - data_.data());
  }
  data_.erase(data_.begin(), data_.begin() + unused);
  for (Event& event : events_) {
    if (!event.data.empty()) event.data = {event.data.data() - unused, event.data.size()};
  }
}

}  // namespace orchard
