#include "Logic/player.hpp"

#include <algorithm>
#include <array>
#include <cmath>
#include <utility>

namespace orchard::unreal {
namespace {

constexpr std::size_t max_text_bytes = 1024;
constexpr std::size_t max_cues = 1024;
constexpr std::size_t max_message_bytes = 16384;

template <typename Item>
bool push_within(std::vector<Item>& items, const Item& item) {
  if (items.size() == items.capacity()) return false;
  items.push_back(item);
  return true;
}

}  // namespace

Player::Player(const Api& api, std::vector<Pin> pins, BlockFormat format, bool fast)
    : api_(api),
      pins_(std::move(pins)),
      format_(format),
      fast_(fast),
      file_pin_(pin_of(Role::file)),
      loader_(2 * max_text_bytes),
      slots_(pins_.size()) {
  new_text_.reserve(max_text_bytes);
  for (std::size_t pin = 0; pin < pins_.size(); ++pin) {
    const Pin& about = pins_[pin];
    slots_[pin].number = static_cast<float>(about.default_number);
    if (about.type == PinType::text) slots_[pin].text.reserve(new_text_.capacity());
    slots_[pin].text.append(about.default_text);
    if (about.type == PinType::audio && about.is_input) inputs_.push_back(nullptr);
    if (about.type == PinType::audio && !about.is_input) outputs_.push_back(nullptr);
  }
  scratch_.resize(outputs_.size() * format_.frames);
  for (std::size_t channel = 0; channel < outputs_.size(); ++channel) {
    outputs_[channel] = scratch_.data() + channel * format_.frames;
  }
  cues_.reserve(max_cues);
  fired_.reserve(max_cues);
  held_.reserve(max_cues);
  bytes_.reserve(max_message_bytes);
}

int Player::pin_of(Role role) const {
  const auto has_role = [&](const Pin& pin) { return pin.role == role; };
  return static_cast<int>(std::find_if(pins_.begin(), pins_.end(), has_role) - pins_.begin());
}

bool Player::can_restart() const {
  return current_ != nullptr && !current_->is_patch && current_->file == slots_[file_pin_].text;
}

int Player::midi_value(Role role, int min, int max) const {
  const double value = slots_[pin_of(role)].number;
  if (std::isnan(value)) return min;
  return static_cast<int>(std::lround(std::clamp<double>(value, min, max)));
}

void Player::trigger(int pin, int frame) {
  if (!push_within(cues_, {pin, std::clamp(frame, 0, format_.frames - 1)})) ++lost_events_;
}

void Player::take_text(int pin, bool fits) {
  Slot& slot = slots_[pin];
  if (!std::exchange(slot.is_too_long, !fits) && !fits) had_long_text_ = true;
  if (slot.text == new_text_) return;
  slot.text.assign(new_text_);
  slot.is_unsent = true;
  if (pin != file_pin_) return;
  Loader::retire(next_);
  has_failed_ = false;
}

void Player::prepare() {
  const std::string& file = slots_[file_pin_].text;
  if (next_ != nullptr || has_failed_ || can_restart()) return;
  // An empty File is an error only once something tries to play it.
  if (!file.empty() || is_waiting_) loader_.request(file);
}

void Player::take_answer() {
  if (loader_.take(slots_[file_pin_].text, next_)) has_failed_ = next_ == nullptr;
  if (!is_waiting_) return;
  if (next_ != nullptr) {
    start(0);
  } else if (has_failed_) {
    stop(0);
  }
}

void Player::process() {
  fired_.clear();
  first_frame_ = origin_ = 0;
  for (const Slot& slot : slots_) {
    if (slot.output != nullptr) std::fill_n(slot.output, format_.frames, 0.F);
  }
  if (current_ != nullptr) send_values();
  take_answer();

  const auto order = [&](Cue cue) { return std::pair(cue.frame, pins_[cue.pin].role); };
  std::sort(cues_.begin(), cues_.end(), [&](Cue a, Cue b) { return order(a) < order(b); });
  for (const Cue cue : cues_) act(cue);
  cues_.clear();

  if (current_ != nullptr) render(format_.frames);
  if (held_.empty()) bytes_.clear();
  prepare();
}

void Player::act(Cue cue) {
  const Role role = pins_[cue.pin].role;
  if (role == Role::play) {
    play(cue.frame);
  } else if (role == Role::stop) {
    stop(cue.frame);
  } else if (role == Role::note_on || role == Role::note_off) {
    const int status = (role == Role::note_on ? 0x90 : 0x80) + midi_value(Role::channel, 1, 16) - 1;
    const std::array bytes{static_cast<char>(status),
                           static_cast<char>(midi_value(Role::note, 0, 127)),
                           static_cast<char>(midi_value(Role::velocity, 0, 127))};
    post(cue.pin, cue.frame, {bytes.data(), bytes.size()});
  } else if (role == Role::send_score) {
    const std::string& lines = slots_[pin_of(Role::score)].text;
    if (!lines.empty()) post(cue.pin, cue.frame, lines);
  } else {
    post(cue.pin, cue.frame, {});
  }
}

void Player::play(int frame) {
  if (can_restart()) {
    send(pin_of(Role::play), frame);
    return;
  }
  cut(frame);
  held_.clear();
  is_waiting_ = true;
  has_failed_ = false;  // the file may have been mended
  if (next_ != nullptr) start(frame);
}

void Player::stop(int frame) {
  if (current_ != nullptr && !current_->is_patch) {
    send(pin_of(Role::stop), frame);
    return;
  }
  const bool had_patch = current_ != nullptr;
  cut(frame);
  if (is_waiting_ || (had_patch && !has_finished_)) fire(pin_of(Role::finished), frame);
  is_waiting_ = false;
  held_.clear();
}

void Player::start(int frame) {
  current_ = std::exchange(next_, nullptr);
  is_waiting_ = has_finished_ = false;
  first_frame_ = frame;
  origin_ = current_->is_patch ? frame : 0;
  for (Slot& slot : slots_) slot.is_unsent = true;
  send_values();
  send(pin_of(Role::play), frame);
  for (const Message& message : held_) send(message.pin, frame, message.data);
  held_.clear();
}

void Player::cut(int frame) {
  if (current_ != nullptr) render(frame);
  Loader::retire(current_);
}

void Player::post(int pin, int frame, std::string_view data) {
  if (current_ == nullptr && !is_waiting_) return;
  if (bytes_.size() + data.size() > bytes_.capacity()) {
    ++lost_events_;
    return;
  }
  bytes_.append(data);
  const std::string_view copy = std::string_view(bytes_).substr(bytes_.size() - data.size());
  if (!is_waiting_) {
    send(pin, frame, copy);
  } else if (!push_within(held_, {pin, copy})) {
    ++lost_events_;
  }
}

void Player::send(int pin, int frame, std::string_view data, double value) {
  auto event = ORCHARD_INIT(orchard_event);
  event.port = current_->ports[pin];
  if (event.port == 0) return;
  event.frame = frame - origin_;
  event.value = value;
  event.data = data.data();
  event.data_size = data.size();
  if (api_.add_event(current_->engine, &event) != ORCHARD_OK) ++lost_events_;
}

void Player::send_values() {
  for (int pin = 0; pin < std::ssize(pins_); ++pin) {
    Slot& slot = slots_[pin];
    if (!pins_[pin].is_input) continue;
    if (pins_[pin].type == PinType::text) {
      if (std::exchange(slot.is_unsent, false)) send(pin, origin_, slot.text);
    } else if (pins_[pin].type == PinType::number && std::isfinite(slot.number)) {
      if (slot.is_unsent || slot.number != slot.sent_number) send(pin, origin_, {}, slot.number);
      slot.sent_number = slot.number;
      slot.is_unsent = false;
    }
  }
}

// The engine always runs to the end of the block, since a document was promised whole blocks.
void Player::render(int end_frame) {
  std::size_t channel = 0;
  for (const Slot& slot : slots_) {
    if (slot.input != nullptr) inputs_[channel++] = slot.input + origin_;
  }
  if (api_.process(current_->engine, inputs_.data(), static_cast<int>(channel), outputs_.data(),
                   static_cast<int>(outputs_.size()), format_.frames - origin_) != ORCHARD_OK) {
    return;
  }
  channel = 0;
  for (const Slot& slot : slots_) {
    if (slot.output == nullptr) continue;
    std::copy_n(outputs_[channel++] + (first_frame_ - origin_), end_frame - first_frame_,
                slot.output + first_frame_);
  }
  collect(end_frame);
}

void Player::collect(int end_frame) {
  for (int pin = 0; pin < std::ssize(pins_); ++pin) {
    const orchard_port port = current_->ports[pin];
    if (pins_[pin].is_input || port == 0) continue;
    if (pins_[pin].type == PinType::number) {
      double value = 0;
      if (api_.get(current_->engine, port, &value) == ORCHARD_OK) {
        slots_[pin].number = static_cast<float>(value);
      }
      continue;
    }
    auto event = ORCHARD_INIT(orchard_event);
    for (int index = 0; api_.get_sent(current_->engine, index, &event) == ORCHARD_OK; ++index) {
      const int frame = origin_ + event.frame;
      if (event.port != port || frame > end_frame + current_->latency_frames) continue;
      fire(pin, std::min(frame, end_frame));
      if (pins_[pin].role == Role::finished) has_finished_ = true;
    }
  }
}

void Player::fire(int pin, int frame) {
  if (!push_within(fired_, {pin, frame})) ++lost_events_;
}

void Player::reset() {
  Loader::retire(current_);
  is_waiting_ = has_failed_ = false;
  cues_.clear();
  fired_.clear();
  held_.clear();
  for (std::size_t pin = 0; pin < pins_.size(); ++pin) {
    if (!pins_[pin].is_input) slots_[pin].number = 0;
  }
}

void Player::service(const Host& host) {
  loader_.service(host, pins_, format_, fast_);
  if (const int lost = lost_events_.exchange(0); lost > 0) {
    host.log(Severity::warning,
             std::to_string(lost) + " events were dropped: they were malformed, or too many");
  }
  if (had_long_text_.exchange(false)) {
    host.log(Severity::warning, "a string pin holds more than " + std::to_string(max_text_bytes) +
                                    " bytes, and counts as empty");
  }
}

}  // namespace orchard::unreal
