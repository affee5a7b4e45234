#include "orchard/engine.hpp"

#include <fmt/core.h>

#include <cmath>

#include "core/errors.hpp"
#include "core/float_mode.hpp"
#include "core/ports.hpp"
#include "engine/deck.hpp"
#include "engine/event_queue.hpp"

namespace orchard {
namespace {

constexpr std::string_view prefix = "main.";
constexpr double crossfade_seconds = 0.02;

Result<void> check(const Settings& settings) {
  const double rate = settings.sample_rate;
  if (rate != 0 && !(rate >= 1000 && rate <= 1536000)) {
    return fail("the sample rate must be from 1000 to 1536000 Hz");
  }
  if (settings.max_block_frames < 1 || settings.max_block_frames > 1 << 20) {
    return fail("a block must be from 1 to 1048576 frames");
  }
  if (settings.block_multiple < 1 || settings.max_block_frames % settings.block_multiple != 0) {
    return fail("block_multiple must divide max_block_frames");
  }
  if (settings.event_capacity < 1 || settings.event_capacity > 1 << 24) {
    return fail("event_capacity must be from 1 to 16777216");
  }
  if (settings.spare_instances < 1 || settings.spare_instances > 256) {
    return fail("spare_instances must be from 1 to 256");
  }
  return {};
}

Result<PortId> find_local(std::span<const Port> ports, std::string_view address) {
  std::vector<std::string> names;
  for (const Port& port : ports) names.push_back(port.name);
  const std::string_view bare = address.substr(address.starts_with(prefix) ? prefix.size() : 0);
  for (const std::string_view name : {bare, address}) {
    const auto found = std::ranges::find(names, name);
    if (found != names.end()) return static_cast<PortId>(found - names.begin());
  }
  if (bare != address) {
    for (std::string& name : names) name.insert(0, prefix);
  }
  return fail(fmt::format("there is no port '{}'", address), {}, 0, suggest(address, names));
}

}  // namespace

struct Engine::State {
  explicit State(const Settings& given)
      : settings(given), queue(given.event_capacity), sent(given.event_capacity) {}

  [[nodiscard]] Result<Deck*> loaded(std::string_view node = "main") const {
    if (decks.empty()) return fail("nothing is loaded");
    if (node != "main") return fail(fmt::format("there is no node '{}'", node));
    return decks.back().get();
  }

  /// The port that `id` stands for now, and the node's own id for it.
  [[nodiscard]] Result<std::pair<const Port*, PortId>> port(PortId id) const {
    auto deck = loaded();
    ORCHARD_TRY(deck);
    const PortId local = (*deck)->local(id);
    if (local < 0) return fail("there is no such port in what is loaded now");
    return std::pair(&(*deck)->node().ports()[local], local);
  }

  void swap_decks(Frame start) noexcept;
  void process_part(std::span<const float* const> inputs, std::span<float* const> outputs,
                    int offset, int frames, std::span<const Event>& events, bool is_last) noexcept;

  Settings settings;
  EventQueue queue;
  std::atomic<Deck*> next = nullptr;
  std::atomic<Frame> now = 0;
  std::atomic<int> dropped_events = 0;
  std::atomic<bool> broke_promise = false;

  // The control thread's own.
  std::vector<std::unique_ptr<Deck>> decks;  // the last is the one that is loaded
  std::vector<std::string> port_names;       // by id; it only grows
  std::vector<std::filesystem::path> files;

  // The audio thread's own.
  Deck* current = nullptr;
  Deck* fading = nullptr;
  Ramp fade;
  EventBuffer sent;
};

Engine::Engine(std::unique_ptr<State> state) : state_(std::move(state)) {}
Engine::~Engine() = default;

Result<std::unique_ptr<Engine>> Engine::create(const Settings& settings) {
  ORCHARD_TRY(check(settings));
  return std::unique_ptr<Engine>(new Engine(std::make_unique<State>(settings)));
}

Result<void> Engine::load(const std::filesystem::path& path, const Values& values) {
  State& state = *state_;
  Values start = state.decks.empty() ? Values() : state.decks.back()->node().held_values();
  for (const auto& [address, value] : values) {
    start[address.substr(address.starts_with(prefix) ? prefix.size() : 0)] = value;
  }
  state.files.clear();
  auto node = csound::CsdNode::load(path, state.settings, start, state.files);
  ORCHARD_TRY(node);

  const std::span<const Port> ports = (*node)->ports();
  for (const auto& [address, value] : values) {
    auto port = find_local(ports, address);
    if (!port) port.error().file = path.string();
    ORCHARD_TRY(port);
    if (auto event = event_for(ports[*port], *port, value); !event) {
      return fail(fmt::format("cannot set '{}': {}", address, event.error().cause), path.string(),
                  0, event.error().hint);
    }
  }
  std::vector<PortId> ids;
  for (const Port& port : ports) {
    const auto known = std::ranges::find(state.port_names, port.name);
    ids.push_back(static_cast<PortId>(known - state.port_names.begin()));
    if (known == state.port_names.end()) state.port_names.push_back(port.name);
  }
  if (state.settings.sample_rate == 0)
    state.settings.sample_rate = (*node)->layout().format.sample_rate;
  state.decks.push_back(std::make_unique<Deck>(std::move(*node), std::move(ids), state.settings));
  if (Deck* unheard = state.next.exchange(state.decks.back().get())) unheard->is_done = true;
  return {};
}

std::vector<std::filesystem::path> Engine::files() const { return state_->files; }

Info Engine::info() const {
  Info info;
  info.sample_rate = state_->settings.sample_rate;
  if (state_->decks.empty()) return info;
  const csound::CsdNode& node = state_->decks.back()->node();
  const csound::Layout& layout = node.layout();
  info.period_frames = layout.format.period_frames;
  info.latency_frames = node.latency_frames();
  info.input_channels = layout.reads_input ? layout.format.inputs : 0;
  info.output_channels = layout.format.outputs;
  if (std::isfinite(layout.score_seconds) || !node.may_end_itself()) {
    info.seconds = layout.score_seconds;
  }
  info.ports = layout.ports;
  for (Port& port : info.ports) port.name.insert(0, prefix);
  return info;
}

Result<PortId> Engine::find_port(std::string_view address) {
  auto deck = state_->loaded();
  ORCHARD_TRY(deck);
  const std::span<const Port> ports = (*deck)->node().ports();
  auto local = find_local(ports, address);
  ORCHARD_TRY(local);
  const auto& names = state_->port_names;
  return static_cast<PortId>(std::ranges::find(names, ports[*local].name) - names.begin());
}

Result<void> Engine::send(const Event& event) {
  auto port = state_->port(event.port);
  ORCHARD_TRY(port);
  const char* fault = event_fault(*port->first, event);
  if (fault == nullptr && event.type == PortType::score) {
    csound::ScoreBuffer unused;
    fault = csound::clean_score(event.data, unused);
  }
  if (fault != nullptr) {
    return fail(fmt::format("cannot send to '{}{}': {}", prefix, port->first->name, fault));
  }
  Event queued = event;
  queued.frame = std::max(event.frame, now());
  if (!state_->queue.push(queued)) {
    return fail("the event queue is full", {}, 0, "send it later, or raise the event capacity");
  }
  return {};
}

Result<double> Engine::value(PortId port) const {
  auto found = state_->port(port);
  ORCHARD_TRY(found);
  if (found->first->type != PortType::control) return fail("the port is not a control");
  return state_->decks.back()->node().value(found->second);
}

Result<void> Engine::read_table(std::string_view node, int number, TableReply reply) {
  auto deck = state_->loaded(node);
  ORCHARD_TRY(deck);
  return (*deck)->node().tables().request(number, {}, std::move(reply));
}

Result<void> Engine::write_table(std::string_view node, int number, std::vector<double> values,
                                 DoneReply reply) {
  auto deck = state_->loaded(node);
  ORCHARD_TRY(deck);
  auto done = [reply = std::move(reply)](const Result<std::vector<double>>& result) {
    if (reply) reply(result ? Result<void>() : fail(result.error()));
  };
  return (*deck)->node().tables().request(number, std::move(values), std::move(done));
}

std::vector<Message> Engine::pump() {
  State& state = *state_;
  std::vector<Message> messages;
  std::erase_if(state.decks, [&](const std::unique_ptr<Deck>& deck) {
    if (deck->is_done) return true;
    deck->node().service(messages);
    return false;
  });
  if (const int dropped = state.dropped_events.exchange(0)) {
    messages.push_back(
        {Level::warning,
         {fmt::format("{} events did not suit their ports or found no room, and were dropped",
                      dropped)}});
  }
  if (state.broke_promise.exchange(false)) {
    messages.push_back({Level::warning, {"a block was not a multiple of block_multiple"}});
  }
  return messages;
}

bool Engine::is_playing() const {
  return !state_->decks.empty() && state_->decks.back()->node().is_playing();
}

int Engine::late_plays() const {
  return state_->decks.empty() ? 0 : state_->decks.back()->node().late_plays();
}

Frame Engine::now() const noexcept { return state_->now.load(std::memory_order_relaxed); }

void Engine::State::swap_decks(Frame start) noexcept {
  if (fading != nullptr || next.load(std::memory_order_relaxed) == nullptr) return;
  Deck* fresh = next.exchange(nullptr, std::memory_order_acq_rel);
  fading = std::exchange(current, fresh);
  if (fading == nullptr) return;
  fresh->inherit(*fading, start);
  // The fade waits until the new document can be heard.
  const csound::CsdNode& node = fresh->node();
  const csound::Format& format = node.layout().format;
  const int wait = node.layout().reads_input ? format.period_frames + node.latency_frames() : 0;
  fade = Ramp(0);
  fade.move(start + wait, 1, std::llround(crossfade_seconds * format.sample_rate));
}

void Engine::State::process_part(std::span<const float* const> inputs,
                                 std::span<float* const> outputs, int offset, int frames,
                                 std::span<const Event>& events, bool is_last) noexcept {
  const Frame start = now.load(std::memory_order_relaxed);
  const Frame end = start + frames;
  now.store(end, std::memory_order_relaxed);
  swap_decks(start);
  if (current == nullptr) {
    for (float* channel : outputs) std::fill_n(channel + offset, frames, 0.F);
    return;
  }

  int dropped = 0;
  while (true) {
    const Event* queued = queue.peek(end);
    const bool has_direct = !events.empty() && (is_last || events[0].frame < end);
    const bool is_direct = has_direct && (queued == nullptr || events[0].frame < queued->frame);
    if (!is_direct && queued == nullptr) break;
    const Event& event = is_direct ? events[0] : *queued;
    if (is_direct) {
      events = events.subspan(1);
    } else {
      queue.pop();
    }
    dropped += current->take(event, std::clamp(event.frame, start, end - 1)) ? 0 : 1;
  }
  dropped += current->run(start, inputs, offset, frames, sent) ? 0 : 1;
  if (dropped > 0) dropped_events.fetch_add(dropped, std::memory_order_relaxed);
  if (fading != nullptr) fading->run(start, inputs, offset, frames, sent);

  for (int channel = 0; channel < std::ssize(outputs); ++channel) {
    float* out = outputs[channel] + offset;
    std::copy_n(current->output(channel), frames, out);
    if (fading == nullptr) continue;
    const float* old = fading->output(channel);
    for (int i = 0; i < frames; ++i) {
      out[i] = old[i] + static_cast<float>(fade.at(start + i)) * (out[i] - old[i]);
    }
  }
  if (fading != nullptr && !fade.is_moving(end)) std::exchange(fading, nullptr)->is_done = true;
}

void Engine::process(std::span<const float* const> inputs, std::span<float* const> outputs,
                     int frames, std::span<const Event> events) noexcept {
  State& state = *state_;
  const FlushDenormals float_mode;
  const int multiple = state.settings.block_multiple;
  if (multiple > 1 && frames % multiple != 0) state.broke_promise = true;
  state.sent.clear();
  state.queue.begin_block();
  for (int done = 0; done < frames;) {
    const int part = std::min(frames - done, state.settings.max_block_frames);
    state.process_part(inputs, outputs, done, part, events, done + part == frames);
    done += part;
  }
  state.queue.end_block();
}

std::span<const Event> Engine::sent() const noexcept { return state_->sent.events(); }

}  // namespace orchard
