// The [game] and [audio] halves of CHost.
#include "capi/c_host.hpp"
#include "core/ports.hpp"
#include "engine/voices/voice_pool.hpp"
#include "language/score_text.hpp"

namespace orchard {
namespace {

// A port's or a pool's handle has its index plus one in the low bits, below the engine's tag. A
// voice's handle has its index in the low 16 bits, then its pool's index, then a serial number.
constexpr unsigned index_bits = 13;

constexpr std::size_t pool_of(orchard_voice voice) { return voice >> 16U & 0xFFU; }
constexpr std::size_t index_of(orchard_voice voice) { return voice & 0xFFFFU; }

// This is not a real port. The audio thread sends a listener that is addressed to it to every pool,
// including pools that are added later.
constexpr PortId every_pool = -2;

}  // namespace

std::uint32_t CHost::handle(std::size_t index) const noexcept {
  return (tag_ << index_bits) + static_cast<std::uint32_t>(index) + 1;
}

const CHost::PortEntry* CHost::port_entry(orchard_port port) const noexcept {
  const std::size_t index = port - handle(0);
  return index < port_count_ && ports_[index].id >= 0 ? &ports_[index] : nullptr;
}

bool CHost::takes(orchard_port port, PortType type) const noexcept {
  const PortEntry* entry = port_entry(port);
  return entry == nullptr || entry->type == type;
}

orchard_status CHost::to_event(const orchard_event& given, Event& event) const noexcept {
  const PortEntry* entry = port_entry(given.port);
  if (entry == nullptr) return ORCHARD_BAD_HANDLE;
  if (given.frame < 0 || (given.data == nullptr && given.data_size > 0))
    return ORCHARD_BAD_ARGUMENT;
  event = {given.frame, entry->id, entry->type, given.value, given.ramp_frames};
  if (event.type > PortType::trigger)
    event.data = {static_cast<const char*>(given.data), given.data_size};
  const Port port{{}, event.type, entry->is_input ? Direction::input : Direction::output};
  if (event_fault(port, event) != nullptr) return ORCHARD_BAD_ARGUMENT;
  csound::ScoreBuffer unused;
  return event.type == PortType::score && csound::clean_score(event.data, unused) != nullptr
             ? ORCHARD_BAD_ARGUMENT
             : ORCHARD_OK;
}

orchard_status CHost::post(const Event& event) noexcept {
  if (event.data.size() > ORCHARD_MAX_QUEUED_BYTES) return ORCHARD_BAD_ARGUMENT;
  Small item{event, {}, event.data.size(), {}};
  event.data.copy(item.data.data(), item.size);
  return to_audio_.push(item) ? ORCHARD_OK : ORCHARD_FULL;
}

orchard_status CHost::send(const orchard_event& event) noexcept {
  Event checked;
  const orchard_status status = to_event(event, checked);
  return status == ORCHARD_OK ? post(checked) : status;
}

orchard_status CHost::get(orchard_port port, double& value) const noexcept {
  const PortEntry* entry = port_entry(port);
  if (entry == nullptr) return ORCHARD_BAD_HANDLE;
  if (entry->type != PortType::control) return ORCHARD_BAD_ARGUMENT;
  value = entry->value;
  return ORCHARD_OK;
}

orchard_status CHost::poll(orchard_notice& notice) noexcept {
  const auto give = [&](const auto& item) {
    notice = item.notice;
    notice.data = item.data.data();
    notice.data_size = item.size;
    return ORCHARD_OK;
  };
  if (problems_.pop(polled_line_)) return give(polled_line_);
  if (from_audio_.pop(polled_event_)) return give(polled_event_);
  if (printing_.pop(polled_line_)) return give(polled_line_);
  if (unpolled_.exchange(0) == 0) return ORCHARD_EMPTY;
  polled_line_ = {};
  polled_line_.notice.kind = ORCHARD_NOTICE_WARNING;
  polled_line_.size = std::string_view("some notices were dropped, because too many went unpolled")
                          .copy(polled_line_.data.data(), polled_line_.data.size());
  return give(polled_line_);
}

orchard_status CHost::add_setting(VoiceCommand& voice_command, std::size_t pool, orchard_port port,
                                  double value) const noexcept {
  const PortEntry* entry = port_entry(port);
  if (entry == nullptr) return ORCHARD_BAD_HANDLE;
  const bool is_the_sounds =
      entry->pool == static_cast<int>(pool) && entry->pool_port >= VoicePool::own_ports;
  if (!is_the_sounds || !std::isfinite(value) ||
      voice_command.count == voice_command.settings.size())
    return ORCHARD_BAD_ARGUMENT;
  voice_command.settings[voice_command.count++] = {entry->pool_port, value};
  return ORCHARD_OK;
}

orchard_status CHost::spawn(orchard_pool pool, const orchard_spawn_config& config,
                            orchard_voice& voice) noexcept {
  const std::size_t index = pool - handle(0);
  if (index >= pool_count_ || pools_[index].orders < 0) return ORCHARD_BAD_HANDLE;
  VoiceCommand voice_command{
      config.position != nullptr ? VoiceCommand::Kind::spawn_placed : VoiceCommand::Kind::spawn, 0,
      config.priority};
  if (config.position != nullptr)
    voice_command.pose.position = {config.position->x, config.position->y, config.position->z};
  for (const orchard_start_value& start : std::span(config.values, config.value_count)) {
    if (const auto status = add_setting(voice_command, index, start.port, start.value);
        status != ORCHARD_OK)
      return status;
  }
  for (std::size_t tried = 0; voices_[next_voice_] != 0; ++tried) {
    if (tried == voices_.size()) return ORCHARD_FULL;
    next_voice_ = (next_voice_ + 1) % voices_.size();
  }
  voice_command.voice =
      ((std::uint64_t{tag_} << 28U) + ++spawned_) << 24U | index << 16U | next_voice_;
  voices_[next_voice_] = voice_command.voice;
  const orchard_status status = post(Event::text(0, pools_[index].orders, voice_command.bytes()));
  if (status == ORCHARD_OK) voice = voice_command.voice;
  if (status != ORCHARD_OK) voices_[next_voice_] = 0;
  return status;
}

orchard_status CHost::set_voice(orchard_voice voice, orchard_port port, double value) noexcept {
  VoiceCommand voice_command{VoiceCommand::Kind::set};
  if (!is_live(voice)) return ORCHARD_BAD_HANDLE;
  const orchard_status status = add_setting(voice_command, pool_of(voice), port, value);
  return status == ORCHARD_OK ? tell_voice(voice, voice_command) : status;
}

bool CHost::is_live(orchard_voice voice) const noexcept {
  return voice != 0 && index_of(voice) < voices_.size() && voices_[index_of(voice)] == voice;
}

orchard_status CHost::tell_voice(orchard_voice voice, VoiceCommand voice_command) noexcept {
  if (!is_live(voice)) return ORCHARD_BAD_HANDLE;
  voice_command.voice = voice;
  return post(Event::text(0, pools_[pool_of(voice)].orders, voice_command.bytes()));
}

orchard_status CHost::set_listener(const dsp::Pose& pose) noexcept {
  const VoiceCommand voice_command{VoiceCommand::Kind::listen, 0, 0, 0, pose};
  return post(Event::text(0, every_pool, voice_command.bytes()));
}

orchard_status CHost::add_event(const orchard_event& event) noexcept {
  Event checked;
  if (const orchard_status status = to_event(event, checked); status != ORCHARD_OK) return status;
  return pending_.push(checked, engine_->now() + checked.frame, checked.port) ? ORCHARD_OK
                                                                              : ORCHARD_FULL;
}

void CHost::begin_block() noexcept {
  block_start_ = engine_->now();
  sent_.clear();
  const auto tell_pools = [&] {
    for (; pools_told_ < pool_count_; ++pools_told_) {
      const PortId orders = pools_[pools_told_].orders;
      if (orders >= 0 && !pending_.push(Event::text(block_start_, orders, listener_.bytes())))
        return;
    }
  };
  // An event that does not fit in `pending_` stays in the queue for a later block.
  while (const Small* item = to_audio_.peek()) {
    Event event = item->event;
    event.data = {item->data.data(), item->size};
    if (event.port == every_pool) {
      std::ranges::copy(event.data, reinterpret_cast<char*>(&listener_));
      pools_told_ = 0;
    }
    tell_pools();
    if (event.port != every_pool && !pending_.push(event, block_start_ + event.frame, event.port))
      break;
    to_audio_.drop();
  }
}

void CHost::tell_game(int kind, orchard_port port, orchard_voice voice,
                      std::string_view data) noexcept {
  Small item{{}, {0, kind, port, voice, nullptr, 0}, 0, {}};
  item.size = data.copy(item.data.data(), ORCHARD_MAX_QUEUED_BYTES);
  if (!from_audio_.push(item)) unpolled_.fetch_add(1, std::memory_order_relaxed);
}

/// Passes an event that the engine has sent on to the game thread, and to `get_sent`.
void CHost::report(const Event& event) noexcept {
  if (event.type == PortType::trigger)
    finished_frame_.store(event.frame, std::memory_order_relaxed);
  for (std::size_t pool = 0; pool < pool_count_; ++pool) {
    if (pools_[pool].ended != event.port) continue;
    orchard_voice voice = 0;
    event.data.copy(reinterpret_cast<char*>(&voice), sizeof voice);
    if (!is_live(voice)) return;
    voices_[index_of(voice)] = 0;
    return tell_game(ORCHARD_NOTICE_VOICE_ENDED, 0, voice, {});
  }
  for (std::size_t port = 0; port < port_count_; ++port) {
    if (ports_[port].id != event.port) continue;
    if (!sent_.push(event, event.frame, static_cast<PortId>(port)))
      unpolled_.fetch_add(1, std::memory_order_relaxed);
    return tell_game(ORCHARD_NOTICE_EVENT, handle(port), 0, event.data);
  }
}

void CHost::compute(std::span<const float* const> inputs, std::span<float* const> outputs,
                    int frames) noexcept {
  const Frame end = engine_->now() + frames;
  engine_->process(inputs, outputs, frames, pending_.before(end));
  pending_.drop_before(end);
  for (const Event& event : engine_->sent()) report(event);
  for (std::size_t port = 0; port < port_count_; ++port) {
    const auto value = engine_->current_value(ports_[port].id);
    if (value) ports_[port].value.store(*value, std::memory_order_relaxed);
  }
}

void CHost::process(std::span<const float* const> inputs, std::span<float* const> outputs,
                    int frames) noexcept {
  begin_block();
  compute(inputs, outputs, frames);
}

void CHost::process_interleaved(const float* input, int inputs, float* output, int outputs,
                                int frames) noexcept {
  begin_block();
  for (int done = 0; done < frames; done += chunk_frames_) {
    const int count = std::min(frames - done, chunk_frames_);
    for (int i = 0; i < count; ++i) {
      for (int channel = 0; channel < inputs; ++channel) chunk_[channel][i] = *input++;
    }
    compute(chunk_.view().first(inputs), chunk_.channels().first(outputs), count);
    for (int i = 0; i < count; ++i) {
      for (int channel = 0; channel < outputs; ++channel) *output++ = chunk_[channel][i];
    }
  }
}

orchard_status CHost::get_sent(int index, orchard_event& event) const noexcept {
  if (index >= std::ssize(sent_.events())) return ORCHARD_EMPTY;
  const Event& found = sent_.events()[index];
  event = {0,
           handle(found.port),
           static_cast<std::int32_t>(found.frame - block_start_),
           0,
           0,
           found.data.data(),
           found.data.size()};
  return ORCHARD_OK;
}

}  // namespace orchard
