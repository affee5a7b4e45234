#include "engine/voices/voice_pool.hpp"

#include <limits>
#include <tuple>

namespace orchard {
namespace {

using Kind = VoiceCommand::Kind;

constexpr int bus_channels = (bus_order + 1) * (bus_order + 1);
constexpr float level_memory_seconds = 0.1F;

std::vector<Port> own_port_list() {
  using enum PortType;
  using enum Direction;
  return {{"out", audio, output, 2},
          {"bus", audio, output, bus_channels},
          {"spawn", trigger, input},
          {"orders", text, input},
          {"ended", text, output},
          {"voices", control, output},
          {"near", control, input, 0, 1, Range{0.01, 1000}, "m", Curve::exponential},
          {"rolloff", control, input, 0, 1, Range{0, 10}},
          {"absorption", control, input, 0, 1, Range{0, 100}},
          {"doppler", control, input, 0, 1, Range{0, 10}}};
}

/// The inputs that a pool offers for a sound: a patch's exposed inputs, or a document's channels.
std::vector<std::pair<std::string, graph::Endpoint>> inputs_of(const Editor& sound) {
  std::vector<std::pair<std::string, graph::Endpoint>> found;
  if (sound.format().is_single_document) found = sound.assembly().nodes.at("main").ports();
  for (const auto& [name, address] : sound.patch().exposed)
    found.emplace_back(name, *sound.find(address));
  std::erase_if(found, [&](const auto& entry) {
    const Port& port = entry.second.about();
    return !port.is_input() ||
           !(port.type == PortType::control ||
             (port.type == PortType::trigger && !sound.format().is_single_document));
  });
  return found;
}

/// Decodes a command. A host can send any bytes to a text port, so the size, kind and pose are
/// checked.
std::optional<VoiceCommand> read_command(std::string_view bytes) noexcept {
  VoiceCommand command;
  if (bytes.size() > sizeof command) return {};
  std::copy(bytes.begin(), bytes.end(), reinterpret_cast<char*>(&command));
  const bool is_whole =
      command.count <= command.settings.size() && command.bytes().size() == bytes.size();
  const auto& [position, forward, up] = command.pose;
  if (!is_whole || command.kind > Kind::listen || !is_finite(position) || !is_finite(forward) ||
      !is_finite(up))
    return {};
  return command;
}

}  // namespace

VoicePool::VoicePool(std::unique_ptr<SpareVoices> spares, int limit, const graph::Format& format)
    : spares_(std::move(spares)),
      limit_(limit),
      fade_frames_(static_cast<int>(format.fade_frames())),
      level_decay_(-1 / (level_memory_seconds * static_cast<float>(format.settings.sample_rate))),
      ports_(own_port_list()),
      inner_ids_(own_ports, -1),
      sound_(2, format.run_frames()),
      bus_(bus_channels) {
  for (const auto& [name, end] : inputs_of(spares_->sample())) {
    const bool is_taken = std::ranges::count(ports_, name, &Port::name) > 0;
    ports_.push_back(spares_->sample().assembly().describe(end, is_taken ? "voice-" + name : name));
    ports_.back().direction = Direction::input;
    inner_ids_.push_back(end.vertex->ids[end.port]);
  }
  values_ = std::vector<std::atomic<double>>(ports_.size());
  for (std::size_t port = 0; port < ports_.size(); ++port)
    values_[port] = ports_[port].default_value;
  is_set_.resize(ports_.size());
  // Besides `limit_` voices that play, as many may be fading out.
  playing_.reserve(2 * limit_);
}

std::optional<double> VoicePool::seconds_left() const noexcept {
  return value(voices_port) > 0 ? std::numeric_limits<double>::quiet_NaN() : 0;
}

void VoicePool::process(const Block& block) noexcept {
  for (float* channel : block.outputs) std::fill_n(channel, block.frames, 0.F);
  auto next = block.events.begin();
  for (int done = 0; done < block.frames;) {
    const Frame now = block.start + done;
    for (; next != block.events.end() && next->frame <= now; ++next) handle(*next, block.sent);
    const int frames =
        next != block.events.end() ? static_cast<int>(next->frame - now) : block.frames - done;
    for (std::size_t channel = 0; channel < bus_.size(); ++channel)
      bus_[channel] = block.outputs[2 + channel] + done;
    std::size_t kept = 0;
    for (Playing& playing : playing_) {
      if (play(playing, block, done, frames)) playing_[kept++] = playing;
    }
    playing_.erase(playing_.begin() + static_cast<std::ptrdiff_t>(kept), playing_.end());
    done += frames;
  }
  const auto count = static_cast<double>(playing_.size());
  values_[voices_port].store(count, std::memory_order_relaxed);
  if (!block.wired_controls.empty())
    (void)block.sent.push(Event::set(block.start + block.frames - 1, voices_port, count));
}

/// Adds one voice to the outputs. Returns false once the voice has ended and been retired.
bool VoicePool::play(Playing& playing, const Block& block, int offset, int frames) noexcept {
  Editor& editor = playing.voice->editor;
  float* left = sound_[0];
  float* right = sound_[1];
  int heard = 0;
  if (playing.tail_left < 0) {
    heard = playing.fade_left < 0 ? frames : std::min(frames, playing.fade_left);
    editor.graph()->process(playing.age, {}, sound_.channels(), heard, {});
    playing.age += heard;
    for (int i = 0; playing.fade_left > 0 && i < heard; ++i) {
      const float gain = static_cast<float>(--playing.fade_left) / static_cast<float>(fade_frames_);
      left[i] *= gain;
      right[i] *= gain;
    }
    if (playing.fade_left == 0 ||
        !(editor.assembly().is_playing() || editor.graph()->is_ahead(playing.age))) {
      playing.tail_left = heard + (playing.is_placed ? playing.voice->placement.tail_frames() : 0);
    }
  }

  // Every eighth sample is enough to tell loud from quiet.
  playing.level *= std::exp(level_decay_ * static_cast<float>(frames));
  for (int i = 0; i < heard; i += 8)
    playing.level = std::max({playing.level, std::abs(left[i]), std::abs(right[i])});
  if (playing.is_placed) {
    for (int i = 0; i < heard; ++i) left[i] = (left[i] + right[i]) / 2;
    std::fill(left + heard, left + frames, 0.F);
    playing.voice->placement.add(left, bus_, frames);
  } else {
    for (int channel = 0; channel < 2; ++channel) {
      float* out = block.outputs[channel] + offset;
      for (int i = 0; i < heard; ++i) out[i] += sound_[channel][i];
    }
  }
  if (playing.tail_left < 0) return true;
  if (playing.tail_left > frames) {
    playing.tail_left -= frames;
    return true;
  }
  retire(playing, block.start + offset + std::clamp(playing.tail_left, 0, frames - 1), block.sent);
  return false;
}

void VoicePool::report_ended(std::uint64_t id, Frame frame, EventBuffer& sent) noexcept {
  if (!sent.push(Event::text(frame, ended_port, {reinterpret_cast<const char*>(&id), sizeof id})))
    ++bad_commands_;
}

void VoicePool::retire(const Playing& playing, Frame frame, EventBuffer& sent) noexcept {
  playing.voice->state.store(Voice::State::done, std::memory_order_release);
  report_ended(playing.id, frame, sent);
}

void VoicePool::send_to_voice(const Playing& playing, PortId port, double value,
                              Frame ramp_frames) noexcept {
  if (port < own_ports || port >= std::ssize(ports_)) return static_cast<void>(++bad_commands_);
  const Event event{playing.age, inner_ids_[port], ports_[port].type, value, ramp_frames};
  playing.voice->editor.graph()->process(playing.age, {}, {}, 0, {&event, 1});
}

void VoicePool::handle(const Event& event, EventBuffer& sent) noexcept {
  if (event.port == spawn_port) return apply({}, event.frame, sent);
  if (event.port == orders_port) {
    const auto command = read_command(event.data);
    return command ? apply(*command, event.frame, sent) : static_cast<void>(++bad_commands_);
  }
  if (event.type == PortType::control) {
    values_[event.port].store(constrain(ports_[event.port], event.value),
                              std::memory_order_relaxed);
    is_set_[event.port] = 1;
  }
  if (event.port < own_ports) return;
  for (const Playing& playing : playing_)
    send_to_voice(playing, event.port, event.value, event.ramp_frames);
}

void VoicePool::apply(const VoiceCommand& command, Frame frame, EventBuffer& sent) noexcept {
  if (command.kind == Kind::listen) {
    listener_ = command.pose;
    for (const Playing& playing : playing_) {
      if (playing.is_placed) playing.voice->placement.move(playing.position, listener_);
    }
    return;
  }
  const bool spawns = command.kind == Kind::spawn || command.kind == Kind::spawn_placed;
  if (spawns && !spawn(command, frame, sent)) return report_ended(command.voice, frame, sent);
  const auto found =
      spawns ? std::prev(playing_.end()) : std::ranges::find(playing_, command.voice, &Playing::id);
  if (found == playing_.end()) return;
  for (const auto& [port, value] : std::span(command.settings).first(command.count))
    send_to_voice(*found, port, value);
  if (command.kind == Kind::stop && found->fade_left < 0) found->fade_left = fade_frames_;
  if (command.kind == Kind::move && found->is_placed) {
    found->position = command.pose.position;
    found->voice->placement.move(found->position, listener_);
  }
}

/// If the pool is full, steals the voice of lowest priority, and among those the quietest. Returns
/// false if every voice has a higher priority than `priority`.
bool VoicePool::make_room(int priority, Frame frame, EventBuffer& sent) noexcept {
  const auto is_leaving = [](const Playing& p) { return p.fade_left >= 0 || p.tail_left >= 0; };
  if (playing_.size() - std::ranges::count_if(playing_, is_leaving) >= limit_) {
    const auto victim = std::ranges::min_element(playing_, {}, [&](const Playing& p) {
      return std::tuple(is_leaving(p), p.priority,
                        p.level * (p.is_placed ? p.voice->placement.gain() : 1));
    });
    if (victim->priority > priority) return false;
    victim->fade_left = fade_frames_;
  }
  if (playing_.size() == playing_.capacity()) {
    const auto oldest = std::ranges::find_if(playing_, is_leaving);
    retire(*oldest, frame, sent);
    playing_.erase(oldest);
  }
  return true;
}

bool VoicePool::spawn(const VoiceCommand& command, Frame frame, EventBuffer& sent) noexcept {
  if (!spares_->has_one()) {
    ++unready_;
    return false;
  }
  if (!make_room(command.priority, frame, sent)) return false;
  const Playing& playing =
      playing_.emplace_back(Playing{command.voice, spares_->take(), command.priority,
                                    command.kind == Kind::spawn_placed, command.pose.position});
  const auto setting = [&](PortId port) { return static_cast<float>(value(port)); };
  if (playing.is_placed) {
    playing.voice->placement.reset(playing.position, listener_,
                                   {setting(near_port), setting(rolloff_port),
                                    setting(absorption_port), setting(doppler_port)});
  }
  for (PortId port = own_ports; port < std::ssize(ports_); ++port) {
    if (is_set_[port] != 0) send_to_voice(playing, port, value(port));
  }
  return true;
}

void VoicePool::service(std::vector<Message>& messages) {
  spares_->service(messages);
  if (const int count = unready_.exchange(0)) {
    messages.push_back({Level::warning,
                        {std::to_string(count) + " voices did not start, because none was ready",
                         {},
                         0,
                         "give the pool a larger \"ready\", or pump more often"}});
  }
  if (const int count = bad_commands_.exchange(0)) {
    messages.push_back(
        {Level::warning,
         {std::to_string(count) + " orders to a voice pool were malformed or found no room"}});
  }
}

}  // namespace orchard
