#include "csound/opcode_node/opcode_outputs.hpp"

#include <cmath>
#include <limits>
#include <thread>

#include "csound/opcode_node/opcode_inputs.hpp"
#include "dsp/history.hpp"

namespace orchard::csound {
namespace {

constexpr int probe_frames = 2048;

bool is_finite(float sample) noexcept {
  return std::abs(sample) <= std::numeric_limits<float>::max();
}

template <typename T>
std::vector<float> floats_of(std::string_view bytes) {
  const auto values = values_in<T>(bytes);
  return {values.begin(), values.end()};
}

}  // namespace

struct OpcodeOutputs::Probes {
  struct Snapshot {
    std::string bytes;
    bool is_sliding = false;
  };

  Probes(int channels, std::size_t outputs) : audio(channels, probe_frames), snapshots(outputs) {}

  dsp::History audio;
  std::atomic<bool> is_busy = false;  // the audio thread skips the snapshots while this is set
  std::vector<Snapshot> snapshots;
};

OpcodeOutputs::OpcodeOutputs(const Types& types, int period_frames, std::vector<Port>& ports)
    : shown_(types.size()), first_port_(static_cast<PortId>(ports.size())), period_(period_frames) {
  for (const Type type : types) {
    ports.push_back(port_for(type, Direction::output, outputs_.size()));
    outputs_.push_back({type, type.is('a') ? channels_++ : -1});
    has_plain_types_ = has_plain_types_ && (type.is('a') || type.is_number());
  }
}

void OpcodeOutputs::show(const UnitGenerator& unit) noexcept {
  for (std::size_t index = 0; index < outputs_.size(); ++index) {
    if (outputs_[index].type.is_number() && std::isfinite(*unit.outputs[index].value))
      shown_[index] = *unit.outputs[index].value;
  }
}

void OpcodeOutputs::write_audio(Output& output, const double* samples,
                                const Period& period) noexcept {
  const std::span to(narrow(output, samples, period), period_);
  if (join_left_ > 0) {
    if (join_left_ == join_frames_) output.step = output.last - to[0];
    for (int i = 0; i < std::min(period_, join_left_); ++i)
      to[i] += output.step * static_cast<float>(join_left_ - i) / static_cast<float>(join_frames_);
  }
  output.last = to.back();
}

void OpcodeOutputs::send(int index, const Variable& variable, const Period& period) noexcept {
  Output& output = outputs_[index];
  const PortId port = first_port_ + index;
  EventBuffer& sent = period.block.sent;
  bool fits = true;
  if (output.type.is('S')) {
    const std::size_t hash = std::hash<std::string_view>()(variable.text());
    if (std::exchange(output.sent, hash) == hash && !is_new_) return;
    fits = variable.text().size() <= max_event_bytes &&
           sent.push(Event::text(period.frame(), port, variable.text()));
  } else if (const Payload payload = variable.payload();
             !payload.body.empty() && output.type.letter != 'S') {
    const bool is_same = std::exchange(output.sent, payload.count) == payload.count;
    if (output.type.is('f') && is_same && !is_new_ && !variable.is_sliding()) return;
    const PortType type = output.type.is_array ? PortType::array : PortType::spectrum;
    fits = sent.push({period.frame(), port, type, -1, 0, payload.shape}) &&
           sent.push(
               {period.frame(), port, type, static_cast<double>(payload.count), 0, payload.body});
  }
  if (!fits) has_overflowed.store(true, std::memory_order_relaxed);
}

void OpcodeOutputs::write(const UnitGenerator& unit, const Period& period) noexcept {
  for (int index = 0; index < std::ssize(outputs_); ++index) {
    Output& output = outputs_[index];
    const Variable& variable = unit.outputs[index];
    if (output.channel >= 0) {
      write_audio(output, variable.value, period);
    } else if (output.type.is_number()) {
      write_number(index, *variable.value, period);
    } else {
      send(index, variable, period);
    }
  }
  join_left_ = std::max(0, join_left_ - period_);
  is_new_ = false;
}

void OpcodeOutputs::write_silence(const Period& period) const noexcept {
  for (float* channel : period.block.outputs) std::fill_n(channel + period.offset, period_, 0.F);
}

void OpcodeOutputs::write_crossfade(const UnitGenerator* old, const UnitGenerator& unit,
                                    const Period& period, int done, int frames) noexcept {
  const auto mix = [&](int index, int i) {
    const double share = std::clamp(static_cast<double>(done + i) / frames, 0., 1.);
    const double before = old != nullptr ? old->outputs[index].value[i] : 0;
    return before + (unit.outputs[index].value[i] - before) * share;
  };
  for (int index = 0; index < std::ssize(outputs_); ++index) {
    Output& output = outputs_[index];
    const Variable& variable = unit.outputs[index];
    if (output.channel >= 0) {
      float* to = period.block.outputs[output.channel] + period.offset;
      for (int i = 0; i < period_; ++i) {
        const auto sample = static_cast<float>(mix(index, i));
        output.last = to[i] = is_finite(sample) ? sample : 0;
      }
    } else if (output.type.is_number()) {
      const bool glides = old != nullptr && output.type.letter == 'k';
      write_number(index, glides ? mix(index, 0) : *variable.value, period);
    } else {
      send(index, variable, period);
    }
  }
  join_left_ = 0;
}

void OpcodeOutputs::fade_out(const Period& period, Frame end, int frames) const noexcept {
  for (float* channel : period.block.outputs) {
    for (int i = 0; i < period_; ++i) {
      const auto left = static_cast<float>(end - period.frame() - i);
      channel[period.offset + i] *= std::clamp(left / static_cast<float>(frames), 0.F, 1.F);
    }
  }
}

void OpcodeOutputs::join(int frames) noexcept {
  join_frames_ = join_left_ = frames;
  is_new_ = true;
}

void OpcodeOutputs::end_signals(const Period& period) noexcept {
  for (int index = 0; index < std::ssize(outputs_); ++index) {
    const Type type = outputs_[index].type;
    if (!type.is_array && type.letter != 'f') continue;
    (void)period.block.sent.push({period.frame(), first_port_ + index,
                                  type.is_array ? PortType::array : PortType::spectrum});
  }
}

void OpcodeOutputs::feed_probes(const UnitGenerator* unit, const Block& block) noexcept {
  Probes* probes = probes_.load(std::memory_order_acquire);
  if (probes == nullptr) return;
  probes->audio.write(block.outputs, block.frames);
  if (unit == nullptr || probes->is_busy.exchange(true, std::memory_order_acquire)) return;
  for (std::size_t index = 0; index < outputs_.size(); ++index) {
    const Variable& variable = unit->outputs[index];
    auto& [bytes, is_sliding] = probes->snapshots[index];
    const bool is_text = variable.type.letter == 'S';
    bytes = (is_text ? variable.text() : variable.payload().body).substr(0, bytes.capacity());
    is_sliding = variable.is_sliding();
  }
  probes->is_busy.store(false, std::memory_order_release);
}

bool OpcodeOutputs::are_probes_settled() const noexcept {
  const Probes* probes = probes_.load(std::memory_order_acquire);
  return probes == nullptr || probes->audio.is_silent();
}

std::vector<std::vector<float>> OpcodeOutputs::probe() {
  std::vector<std::vector<float>> rows(outputs_.size());
  if (!own_probes_) {
    own_probes_ = std::make_shared<Probes>(channels_, outputs_.size());
    for (std::size_t index = 0; index < outputs_.size(); ++index) {
      if (outputs_[index].channel < 0 && !outputs_[index].type.is_number())
        own_probes_->snapshots[index].bytes.reserve(max_payload_bytes);
    }
    probes_.store(own_probes_.get(), std::memory_order_release);
    return rows;
  }
  auto audio = own_probes_->audio.read();
  while (own_probes_->is_busy.exchange(true, std::memory_order_acquire)) std::this_thread::yield();
  for (std::size_t index = 0; index < outputs_.size(); ++index) {
    const Type type = outputs_[index].type;
    const auto& [bytes, is_sliding] = own_probes_->snapshots[index];
    rows[index] = type.is('a')                  ? std::move(audio[outputs_[index].channel])
                  : type.is_number()            ? std::vector{static_cast<float>(shown_[index])}
                  : type.is('S')                ? floats_of<unsigned char>(bytes)
                  : type.is('f') && !is_sliding ? floats_of<float>(bytes)
                                                : floats_of<double>(bytes);
  }
  own_probes_->is_busy.store(false, std::memory_order_release);
  return rows;
}

}  // namespace orchard::csound
