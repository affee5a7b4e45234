// The [control] half of CHost.
#include <fmt/core.h>

#include <limits>

#include "capi/c_host.hpp"
#include "core/errors.hpp"
#include "core/limits.hpp"
#include "core/strings.hpp"
#include "engine/internals.hpp"
#include "files/atomic_file.hpp"
#include "files/paths.hpp"

namespace orchard {
namespace {

namespace fs = std::filesystem;

constexpr const char* decoder_name = "listener";

fs::path from_utf8(std::string_view text) {
  const std::string name = with_slashes(std::string(text));
  return fs::path(std::u8string(name.begin(), name.end())).lexically_normal();
}

}  // namespace

CHost::CHost(std::unique_ptr<Engine> engine, const Settings& settings, std::uint32_t tag)
    : engine_(std::move(engine)),
      tag_(tag),
      chunk_frames_(settings.block_multiple * std::max(1, 256 / settings.block_multiple)),
      chunk_(max_interleaved_channels, chunk_frames_) {}

Result<std::unique_ptr<CHost>> CHost::create(const orchard_config& config, std::uint32_t tag) {
  const auto or_one = [](int given) { return given != 0 ? given : 1; };
  const auto has = [&](unsigned flag) { return (config.flags & flag) != 0; };
  if (has(ORCHARD_OWN_THREAD) && has(ORCHARD_OFFLINE))
    return fail("an offline engine cannot have a thread of its own");
  const bool keeps_rate = config.sample_rate != 0 || has(ORCHARD_OWN_RATE);
  const Settings settings{.sample_rate = keeps_rate ? config.sample_rate : 48000,
                          .block_multiple = or_one(config.block_multiple),
                          .has_input = has(ORCHARD_HAS_INPUT),
                          .offline = has(ORCHARD_OFFLINE),
                          .allow_system = has(ORCHARD_ALLOW_SYSTEM),
                          .autoplay = !has(ORCHARD_NO_AUTOPLAY),
                          .spare_instances = or_one(config.spare_instances),
                          .threads = or_one(config.threads),
                          .ahead_frames = config.ahead_frames,
                          .fast = has(ORCHARD_FAST)};
  auto engine = Engine::create(settings);
  ORCHARD_TRY(engine);
  std::unique_ptr<CHost> host(new CHost(std::move(*engine), settings, tag));
  host->layout_ = config.layout != nullptr ? config.layout : "stereo";
  host->refresh();
  if (!has(ORCHARD_OWN_THREAD)) return host;
  host->own_thread_ = std::jthread([self = host.get()](const std::stop_token& stop) {
    for (; !stop.stop_requested(); std::this_thread::sleep_for(std::chrono::milliseconds(2))) {
      const std::scoped_lock lock(self->control_mutex);
      try {
        self->pump();
      } catch (const std::exception&) {
        ++self->unpolled_;  // memory ran out, so the engine's messages are lost
      }
    }
  });
  return host;
}

Result<void> CHost::add_file(std::string_view name, std::string_view bytes) {
  const fs::path relative = from_utf8(name);
  if (!stays_inside(relative))
    return fail(fmt::format("'{}' is not a relative name that stays inside its folder", name));
  if (!files_) {
    auto folder = PrivateFolder::create();
    ORCHARD_TRY(folder);
    files_ = std::move(*folder);
  }
  std::error_code ignored;
  fs::create_directories((files_->path() / relative).parent_path(), ignored);
  return write_file(files_->path() / relative, bytes);
}

fs::path CHost::locate(const std::string& path) const {
  std::error_code ignored;
  const fs::path name = from_utf8(path);
  if (files_ && stays_inside(name) && is_there(files_->path() / name)) return files_->path() / name;
  return fs::absolute(name, ignored);
}

Result<void> CHost::load(const std::string& path) {
  ORCHARD_TRY(engine_->load(locate(path)));
  refresh();
  return {};
}

Result<void> CHost::command(std::string_view json, std::optional<Frame> origin) {
  ORCHARD_TRY(engine_->apply(json, origin.value_or(engine_->now())));
  refresh();
  return {};
}

Result<void> CHost::save(const std::string& path) const { return engine_->save(from_utf8(path)); }

orchard_progress CHost::progress() const {
  return {0, engine_->is_playing() ? 1 : 0,
          engine_->info().seconds.value_or(std::numeric_limits<double>::quiet_NaN()),
          engine_->now(), finished_frame_};
}

Result<std::vector<float>> CHost::probe(const std::string& address) {
  auto id = engine_->find_port(address);
  ORCHARD_TRY(id);
  const std::string name = engine_->describe(*id)->name;
  const std::size_t dot = name.rfind('.');
  const std::string_view port = std::string_view(name).substr(dot + 1);
  const double index = port.starts_with("out") ? parse_number(port.substr(3)).value_or(-1) : -1;
  auto reading = engine_->read_node(name.substr(0, dot));
  if (!reading || index < 0 || index >= static_cast<double>(reading->scope.size()))
    return fail("'" + address + "' is not an opcode's output");
  return std::move(reading->scope[static_cast<std::size_t>(index)]);
}

void CHost::refresh() {
  info_ = engine_->info();
  for (std::size_t pool = 0; pool < pool_count_; ++pool) {
    PoolEntry& entry = pools_[pool];
    if (entry.orders < 0 || engine_->find_port(entry.name + ".orders")) continue;
    entry.orders = entry.ended = -1;
    for (auto& voice : voices_) {
      if (orchard_voice live = voice; (live >> 16U & 0xFFU) == pool)
        voice.compare_exchange_strong(live, 0);
    }
  }
  for (std::size_t port = 0; port < port_count_; ++port) refresh(ports_[port]);
}

void CHost::refresh(PortEntry& entry) const {
  const auto id = engine_->find_port(entry.address);
  if (!id) return entry.id.store(-1);
  const Port port = *engine_->describe(*id);
  entry.type = port.type;
  entry.is_input = port.is_input();
  entry.pool = -1;
  for (std::size_t pool = 0; pool < pool_count_; ++pool) {
    const std::string prefix = pools_[pool].name + ".";
    if (pools_[pool].orders < 0 || !entry.address.starts_with(prefix)) continue;
    const auto is_its = [&](const Port& listed) { return listed.name.starts_with(prefix); };
    entry.pool_port =
        static_cast<PortId>(std::ranges::find(info_.ports, entry.address, &Port::name) -
                            std::ranges::find_if(info_.ports, is_its));
    entry.pool = static_cast<int>(pool);
  }
  if (entry.id.exchange(*id) < 0) entry.value = port.default_value;
}

Result<orchard_port> CHost::find_port(const std::string& address) {
  ORCHARD_TRY(engine_->find_port(address));
  const PortId id = *engine_->find_port(address);
  const std::size_t count = port_count_;
  // A port has one handle, by whichever name it is asked for.
  for (std::size_t port = 0; port < count; ++port) {
    if (ports_[port].id == id) return handle(port);
  }
  if (count == ports_.size()) return fail("an engine gives out at most 4096 ports");
  ports_[count].address = address;
  refresh(ports_[count]);
  port_count_ = count + 1;
  return handle(count);
}

Result<orchard_pool> CHost::add_pool(const orchard_pool_config& config) {
  const std::size_t count = pool_count_;
  if (count == pools_.size()) return fail("an engine has at most 256 pools");
  const std::string name = config.name;
  const std::string decoder = decoder_name;
  const int limit = config.limit != 0 ? config.limit : default_voices;
  NodeSpec pool{name, "voices", locate(config.path).string()};
  pool.options.set("limit", limit).set("ready", config.ready != 0 ? config.ready : limit);
  Command batch{{action::Add{std::move(pool)}}};
  const auto connect = [&](const std::string& from, const std::string& to) {
    batch.actions.emplace_back(action::Connect{{from, to}});
  };
  if (!engine_->find_port(decoder + ".in")) {
    NodeSpec listener{decoder, "decoder"};
    listener.options.set("order", 3).set("layout", layout_);
    batch.actions.emplace_back(action::Add{std::move(listener)});
    connect(decoder + ".out", "output.in");
  }
  connect(name + ".out", "output.in");
  connect(name + ".bus", decoder + ".in");
  ORCHARD_TRY(apply_command(*engine_, batch));
  refresh();
  const int speakers =
      std::max(2, engine_->describe(*engine_->find_port(decoder + ".out"))->channels);
  if (speakers > info_.output_channels)
    ORCHARD_TRY(apply_command(*engine_, {{action::SetChannels{{}, speakers}}}));
  pools_[count].name = name;
  pools_[count].orders = *engine_->find_port(name + ".orders");
  pools_[count].ended = *engine_->find_port(name + ".ended");
  pool_count_ = count + 1;
  refresh();
  return handle(count);
}

void CHost::pump() {
  const auto tell = [](Queue<Large>& queue, int kind, const std::string& text) {
    Large line{};
    line.notice.kind = kind;
    line.size = text.copy(line.data.data(), line.data.size() - 1);
    return queue.push(line);
  };
  for (const Message& message : engine_->pump()) {
    if (message.level == Level::detail) continue;
    const int kind = message.level == Level::print     ? ORCHARD_NOTICE_PRINT
                     : message.level == Level::warning ? ORCHARD_NOTICE_WARNING
                                                       : ORCHARD_NOTICE_ERROR;
    if (!tell(kind == ORCHARD_NOTICE_PRINT ? printing_ : problems_, kind, to_string(message.what)))
      ++unpolled_;
  }
}

}  // namespace orchard
