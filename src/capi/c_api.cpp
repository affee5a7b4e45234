// The C functions: they check handles and arguments, and let no exception out.
#include <cmath>
#include <limits>

#include "capi/c_host.hpp"
#include "core/real_time.hpp"
#include "engine/opcode_list.hpp"

namespace {

using orchard::CHost;
using orchard::PortType;
using orchard::VoiceCommand;

/// One entry in the table of engines. It lets a call tell a stale handle from a live one with no
/// lock, and counts the calls in progress so that `orchard_destroy` can wait for them.
struct EngineSlot {
  std::atomic<bool> is_taken = false;
  std::atomic<orchard_engine> handle = 0;
  std::atomic<int> callers = 0;
  CHost* host = nullptr;
};

constexpr std::size_t max_engines = 4096;

// A handle must be checkable after its engine has gone, so these belong to the process.
// NOLINTBEGIN(cppcoreguidelines-avoid-non-const-global-variables)
std::array<EngineSlot, max_engines> engine_slots;
std::atomic<std::uint64_t> engines_made = 0;
thread_local std::array<char, 2048> last_error;
// NOLINTEND(cppcoreguidelines-avoid-non-const-global-variables)

orchard_status failed(std::string_view text) noexcept {
  last_error[text.copy(last_error.data(), last_error.size() - 1)] = '\0';
  return ORCHARD_FAILED;
}

template <typename Call>
orchard_status with_host(orchard_engine engine, Call call) noexcept {
  EngineSlot& slot = engine_slots[engine % max_engines];
  ++slot.callers;
  const orchard_status status =
      engine != 0 && slot.handle == engine ? call(*slot.host) : ORCHARD_BAD_HANDLE;
  --slot.callers;
  return status;
}

/// Runs a call that must not wait or allocate.
template <typename Call>
orchard_status real_time(orchard_engine engine, Call call) noexcept ORCHARD_NONBLOCKING {
  return with_host(engine, call);
}

/// Runs `call`, and turns a failed Result or an exception into a status and `last_error`.
template <typename Call>
orchard_status guarded(Call call) noexcept {
  try {
    const auto result = call();
    if constexpr (std::is_same_v<decltype(result), const orchard_status>) {
      return result;
    } else {
      return result ? ORCHARD_OK : failed(to_string(result.error()));
    }
  } catch (const std::exception& error) {
    return failed(error.what());
  }
}

template <typename Call>
orchard_status control(orchard_engine engine, bool has_good_arguments, Call call) noexcept {
  return with_host(engine, [&](CHost& host) {
    if (!has_good_arguments) return ORCHARD_BAD_ARGUMENT;
    return guarded([&] {
      const std::scoped_lock lock(host.control_mutex);
      return call(host);
    });
  });
}

/// Checks the size that the caller wrote in a struct. No struct has grown yet; once one does, its
/// older size must be accepted too. tests/install/host.c checks that by using the first header.
template <typename Struct>
bool is_sized(const Struct* given) noexcept {
  return given != nullptr && given->size >= sizeof(Struct);
}

/// Copies a result into the caller's struct if `status` is OK, keeping the struct's `size` field.
template <typename Struct>
orchard_status give(Struct* to, Struct from, orchard_status status = ORCHARD_OK) noexcept {
  from.size = to->size;
  if (status == ORCHARD_OK) *to = from;
  return status;
}

orchard::dsp::Vector vector_of(const orchard_vector& v) noexcept { return {v.x, v.y, v.z}; }

bool is_finite(const orchard_vector& v) noexcept { return is_finite(vector_of(v)); }

template <typename Sample>
bool are_buffers(Sample* const* channels, int count) noexcept {
  return count == 0 || (count > 0 && channels != nullptr &&
                        std::find(channels, channels + count, nullptr) == channels + count);
}

orchard_status send_simple(orchard_engine engine, orchard_port port, PortType type,
                           double value) noexcept {
  return real_time(engine, [&](CHost& host) {
    return host.takes(port, type) ? host.send({0, port, 0, 0, value, nullptr, 0})
                                  : ORCHARD_BAD_ARGUMENT;
  });
}

orchard_status give_json(orchard::Result<std::string> made, const char** json) {
  thread_local std::string kept;
  if (!made) return failed(to_string(made.error()));
  kept = std::move(*made);
  *json = kept.c_str();
  return ORCHARD_OK;
}

}  // namespace

const char* orchard_version() { return ORCHARD_VERSION; }

const char* orchard_last_error() { return last_error.data(); }

orchard_status orchard_create(const orchard_config* config, orchard_engine* engine) {
  if (engine == nullptr) return ORCHARD_BAD_ARGUMENT;
  *engine = 0;
  if (config != nullptr && !is_sized(config)) return ORCHARD_BAD_ARGUMENT;
  return guarded([&] {
    const std::uint64_t serial = ++engines_made;
    auto host = CHost::create(config != nullptr ? *config : orchard_config{},
                              static_cast<std::uint32_t>(serial % 4093));
    if (!host) return failed(to_string(host.error()));
    auto* slot = std::ranges::find_if(engine_slots,
                                      [](EngineSlot& one) { return !one.is_taken.exchange(true); });
    if (slot == engine_slots.end()) return ORCHARD_FULL;
    slot->host = host->release();
    slot->handle = *engine = serial * max_engines + (slot - engine_slots.begin());
    return ORCHARD_OK;
  });
}

orchard_status orchard_destroy(orchard_engine engine) {
  EngineSlot& slot = engine_slots[engine % max_engines];
  if (engine == 0 || !slot.handle.compare_exchange_strong(engine, 0)) return ORCHARD_BAD_HANDLE;
  while (slot.callers > 0) std::this_thread::yield();
  delete slot.host;
  slot.is_taken = false;
  return ORCHARD_OK;
}

orchard_status orchard_add_file(orchard_engine engine, const char* name, const void* bytes,
                                size_t size) {
  return control(engine, name != nullptr && (bytes != nullptr || size == 0), [&](CHost& host) {
    return host.add_file(name, {static_cast<const char*>(bytes), size});
  });
}

orchard_status orchard_load(orchard_engine engine, const char* path) {
  return control(engine, path != nullptr, [&](CHost& host) { return host.load(path); });
}

orchard_status orchard_command(orchard_engine engine, const char* json) {
  return control(engine, json != nullptr, [&](CHost& host) { return host.command(json); });
}

orchard_status orchard_command_from(orchard_engine engine, const char* json, int64_t origin) {
  const bool is_whole = json != nullptr && origin >= 0 && origin < std::int64_t{1} << 62U;
  return control(engine, is_whole, [&](CHost& host) { return host.command(json, origin); });
}

orchard_status orchard_save(orchard_engine engine, const char* path) {
  return control(engine, path != nullptr, [&](CHost& host) { return host.save(path); });
}

orchard_status orchard_get_progress(orchard_engine engine, orchard_progress* progress) {
  return control(engine, is_sized(progress),
                 [&](CHost& host) { return give(progress, host.progress()); });
}

orchard_status orchard_pump(orchard_engine engine) {
  return control(engine, true, [](CHost& host) {
    host.pump();
    return ORCHARD_OK;
  });
}

orchard_status orchard_get_info(orchard_engine engine, orchard_info* info) {
  return control(engine, is_sized(info), [&](CHost& host) {
    const orchard::Info& known = host.info();
    return give(info, {0, known.input_channels, known.output_channels, known.latency_frames,
                       known.period_frames, static_cast<std::int32_t>(known.ports.size()),
                       known.sample_rate});
  });
}

orchard_status orchard_get_port_info(orchard_engine engine, int32_t index,
                                     orchard_port_info* info) {
  return control(engine, is_sized(info), [&](CHost& host) {
    if (index < 0 || index >= std::ssize(host.info().ports)) return ORCHARD_BAD_ARGUMENT;
    const orchard::Port& port = host.info().ports[index];
    constexpr double endless = std::numeric_limits<double>::infinity();
    const orchard::Range range = port.range.value_or(orchard::Range{-endless, endless});
    return give(info, {0, static_cast<std::int32_t>(port.type), port.is_input() ? 1 : 0,
                       port.is_output() ? 1 : 0, port.channels,
                       port.curve == orchard::Curve::integer ? 1 : 0,
                       port.curve == orchard::Curve::exponential ? 1 : 0, port.default_value,
                       range.min, range.max, port.name.c_str(), port.unit.c_str()});
  });
}

orchard_status orchard_find_port(orchard_engine engine, const char* address, orchard_port* port) {
  if (port != nullptr) *port = 0;
  return control(engine, address != nullptr && port != nullptr, [&](CHost& host) {
    return host.find_port(address).map([&](orchard_port found) { *port = found; });
  });
}

orchard_status orchard_send(orchard_engine engine, const orchard_event* event) {
  return real_time(engine, [&](CHost& host) {
    return is_sized(event) ? host.send(*event) : ORCHARD_BAD_ARGUMENT;
  });
}

orchard_status orchard_set(orchard_engine engine, orchard_port port, double value) {
  return send_simple(engine, port, PortType::control, value);
}

orchard_status orchard_trigger(orchard_engine engine, orchard_port port) {
  return send_simple(engine, port, PortType::trigger, 0);
}

orchard_status orchard_get(orchard_engine engine, orchard_port port, double* value) {
  return real_time(engine, [&](CHost& host) {
    return value != nullptr ? host.get(port, *value) : ORCHARD_BAD_ARGUMENT;
  });
}

orchard_status orchard_poll(orchard_engine engine, orchard_notice* notice) {
  return real_time(engine, [&](CHost& host) {
    if (!is_sized(notice)) return ORCHARD_BAD_ARGUMENT;
    orchard_notice next{};
    const orchard_status status = host.poll(next);
    return give(notice, next, status);
  });
}

orchard_status orchard_add_event(orchard_engine engine, const orchard_event* event) {
  return real_time(engine, [&](CHost& host) {
    return is_sized(event) ? host.add_event(*event) : ORCHARD_BAD_ARGUMENT;
  });
}

orchard_status orchard_process(orchard_engine engine, const float* const* inputs,
                               int32_t input_channels, float* const* outputs,
                               int32_t output_channels, int32_t frames) {
  const bool has_outputs = frames >= 0 && are_buffers(outputs, output_channels);
  const orchard_status status = real_time(engine, [&](CHost& host) {
    if (!has_outputs || !are_buffers(inputs, input_channels)) return ORCHARD_BAD_ARGUMENT;
    host.process({inputs, inputs + input_channels}, {outputs, outputs + output_channels}, frames);
    return ORCHARD_OK;
  });
  for (int channel = 0; status != ORCHARD_OK && has_outputs && channel < output_channels;
       ++channel) {
    std::fill_n(outputs[channel], frames, 0.F);
  }
  return status;
}

orchard_status orchard_process_interleaved(orchard_engine engine, const float* input,
                                           int32_t input_channels, float* output,
                                           int32_t output_channels, int32_t frames) {
  const auto fits = [](const float* samples, int channels) {
    return channels == 0 || (channels > 0 && samples != nullptr);
  };
  const bool has_output = frames >= 0 && fits(output, output_channels);
  const orchard_status status = real_time(engine, [&](CHost& host) {
    const bool is_narrow =
        std::max(input_channels, output_channels) <= CHost::max_interleaved_channels;
    if (!has_output || !fits(input, input_channels) || !is_narrow) return ORCHARD_BAD_ARGUMENT;
    host.process_interleaved(input, input_channels, output, output_channels, frames);
    return ORCHARD_OK;
  });
  if (status != ORCHARD_OK && has_output)
    std::fill_n(output, static_cast<std::size_t>(frames) * output_channels, 0.F);
  return status;
}

orchard_status orchard_get_sent(orchard_engine engine, int32_t index, orchard_event* event) {
  return real_time(engine, [&](CHost& host) {
    if (!is_sized(event) || index < 0) return ORCHARD_BAD_ARGUMENT;
    orchard_event sent{};
    const orchard_status status = host.get_sent(index, sent);
    return give(event, sent, status);
  });
}

orchard_status orchard_add_pool(orchard_engine engine, const orchard_pool_config* config,
                                orchard_pool* pool) {
  if (pool != nullptr) *pool = 0;
  const bool is_whole =
      pool != nullptr && is_sized(config) && config->name != nullptr && config->path != nullptr;
  return control(engine, is_whole, [&](CHost& host) {
    return host.add_pool(*config).map([&](orchard_pool made) { *pool = made; });
  });
}

orchard_status orchard_spawn(orchard_engine engine, orchard_pool pool,
                             const orchard_spawn_config* config, orchard_voice* voice) {
  orchard_voice made = 0;
  const orchard_status status = real_time(engine, [&](CHost& host) {
    if (config == nullptr) return host.spawn(pool, {}, made);
    const bool is_whole =
        is_sized(config) && (config->position == nullptr || is_finite(*config->position)) &&
        (config->value_count == 0 || (config->value_count > 0 && config->values != nullptr));
    return is_whole ? host.spawn(pool, *config, made) : ORCHARD_BAD_ARGUMENT;
  });
  if (voice != nullptr) *voice = made;
  return status;
}

orchard_status orchard_voice_set(orchard_engine engine, orchard_voice voice, orchard_port port,
                                 double value) {
  return real_time(engine, [&](CHost& host) { return host.set_voice(voice, port, value); });
}

orchard_status orchard_voice_move(orchard_engine engine, orchard_voice voice,
                                  orchard_vector position) {
  return real_time(engine, [&](CHost& host) {
    if (!is_finite(position)) return ORCHARD_BAD_ARGUMENT;
    return host.tell_voice(voice, {VoiceCommand::Kind::move, 0, 0, 0, {vector_of(position)}});
  });
}

orchard_status orchard_voice_stop(orchard_engine engine, orchard_voice voice) {
  return real_time(engine,
                   [&](CHost& host) { return host.tell_voice(voice, {VoiceCommand::Kind::stop}); });
}

orchard_status orchard_set_listener(orchard_engine engine, orchard_vector position,
                                    orchard_vector forward, orchard_vector up) {
  return real_time(engine, [&](CHost& host) {
    if (!is_finite(position) || !is_finite(forward) || !is_finite(up)) return ORCHARD_BAD_ARGUMENT;
    return host.set_listener({vector_of(position), vector_of(forward), vector_of(up)});
  });
}

orchard_status orchard_list_opcodes(const char** json) {
  if (json == nullptr) return ORCHARD_BAD_ARGUMENT;
  return guarded(
      [&] { return give_json(orchard::list_all_opcodes().map(orchard::to_json), json); });
}

orchard_status orchard_resolve_opcode(const char* name, const char* out, const char* in,
                                      const char** json) {
  if (name == nullptr || json == nullptr) return ORCHARD_BAD_ARGUMENT;
  const auto given = [](const char* text) {
    return text != nullptr ? std::optional<std::string_view>(text) : std::nullopt;
  };
  return guarded(
      [&] { return give_json(orchard::resolve_to_json(name, given(out), given(in)), json); });
}

orchard_status orchard_probe(orchard_engine engine, const char* address, float* values,
                             int32_t capacity, int32_t* count) {
  const bool has_room = capacity == 0 || (capacity > 0 && values != nullptr);
  return control(engine, address != nullptr && count != nullptr && has_room, [&](CHost& host) {
    return host.probe(address).map([&](const std::vector<float>& row) {
      *count = static_cast<std::int32_t>(row.size());
      std::copy_n(row.begin(), std::min(capacity, *count), values);
    });
  });
}
