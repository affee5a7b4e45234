#include "orchard/engine.hpp"

#include "core/errors.hpp"
#include "core/float_mode.hpp"
#include "core/limits.hpp"
#include "core/real_time.hpp"
#include "engine/editor.hpp"
#include "engine/internals.hpp"

namespace orchard {
namespace {

Result<void> check_settings(const Settings& settings) {
  const std::string fault = sample_rate_fault(settings.sample_rate);
  if (settings.sample_rate != 0 && !fault.empty()) return fail(fault);
  if (settings.block_multiple < 1 || settings.block_multiple > 65536)
    return fail("block_multiple must be from 1 to 65536");
  if (settings.threads < 1 || settings.threads > 64) return fail("threads must be from 1 to 64");
  if (settings.event_capacity < 1 || settings.event_capacity > 1 << 24) {
    return fail("event_capacity must be from 1 to 16777216");
  }
  if (settings.spare_instances < 1 || settings.spare_instances > 256) {
    return fail("spare_instances must be from 1 to 256");
  }
  return {};
}

/// The vertices of the node at `path`, with those of any patch inside it.
Result<std::vector<graph::Vertex*>> vertices_of(const Editor& editor, std::string_view path) {
  const auto& nodes = editor.assembly().nodes;
  const auto found = nodes.find(path);
  if (found == nodes.end()) {
    ORCHARD_TRY(editor.patch().check_node(path));
    return fail("there is no node '" + std::string(path) + "'");
  }
  std::vector<graph::Vertex*> vertices;
  for (const auto& vertex : found->second.built->vertices) vertices.push_back(vertex.get());
  if (!found->second.built->inner) return vertices;
  for (const auto& [name, entry] : nodes) {
    if (!name.starts_with(found->first + ".")) continue;
    for (const auto& vertex : entry.built->vertices) vertices.push_back(vertex.get());
  }
  // The vertex that stands for a node's output comes last.
  std::ranges::partition(vertices, [&](const graph::Vertex* vertex) {
    return vertex->name != found->first + ".output";
  });
  return vertices;
}

Result<HasTables*> tables_of(const Editor& editor, std::string_view path) {
  auto vertices = vertices_of(editor, path);
  ORCHARD_TRY(vertices);
  auto* document =
      vertices->size() == 1 ? find_ability<HasTables>(*vertices->front()->node) : nullptr;
  if (document == nullptr) return fail("'" + std::string(path) + "' is not a Csound document");
  return document;
}

}  // namespace

struct Engine::State {
  explicit State(const Settings& settings)
      : editor(settings), block_multiple(settings.block_multiple) {}

  Editor editor;
  const int block_multiple;
  std::atomic<Frame> now = 0;
  std::atomic<bool> had_irregular_block = false;
  std::span<const Event> sent;
};

Engine::Engine(std::unique_ptr<State> state) : state_(std::move(state)) {}
Engine::~Engine() = default;

Editor& EngineInternals::editor_of(const Engine& engine) { return engine.state_->editor; }

Result<std::unique_ptr<Engine>> Engine::create(const Settings& settings) {
  ORCHARD_TRY(check_settings(settings));
  return std::unique_ptr<Engine>(new Engine(std::make_unique<State>(settings)));
}

Result<void> Engine::add_device(const std::string& type, DeviceFactory factory) {
  return state_->editor.registry().add_device(type, std::move(factory));
}

Result<void> Engine::load(const std::filesystem::path& path, const Values& values) {
  return state_->editor.load(path, values, now());
}

Result<void> Engine::save(const std::filesystem::path& path) const {
  for (const auto& [name, entry] : state_->editor.assembly().nodes) {
    for (const FileStamp& file : entry.built->files) {
      std::error_code ignored;
      if (!std::filesystem::equivalent(file.path, path, ignored)) continue;
      return fail("the node '" + name + "' plays that file", path.string(), 0,
                  "choose another name");
    }
  }
  return state_->editor.registry().save(state_->editor.patch(), path);
}

std::string Engine::patch() const { return format_patch(state_->editor.patch()); }

std::vector<std::string> Engine::types() const { return state_->editor.registry().names(); }

Result<void> Engine::apply(std::string_view json, Frame origin) {
  auto command = parse_command(json);
  ORCHARD_TRY(command);
  return apply_command(*this, *command, origin);
}

std::vector<std::filesystem::path> Engine::files() const { return state_->editor.files(); }

Info Engine::info() const {
  const Editor& editor = state_->editor;
  Info info;
  info.sample_rate = editor.format().settings.sample_rate;
  if (editor.graph() == nullptr) return info;
  const Patch& patch = editor.patch();
  info.period_frames = editor.format().period_frames;
  info.latency_frames = editor.graph()->latency_frames();
  info.input_channels = patch.inputs;
  info.output_channels = patch.outputs;
  info.seconds = editor.assembly().seconds_left();
  const auto list = [&](const std::string& address, const graph::Endpoint& end) {
    if (end.vertex != nullptr) info.ports.push_back(editor.assembly().describe(end, address));
  };
  for (const auto& [name, address] : patch.exposed)
    list(name, editor.find(address).value_or(graph::Endpoint()));
  const auto list_node = [&](const std::string& node) {
    // A cue may have removed the node.
    const auto entry = editor.assembly().nodes.find(node);
    if (entry == editor.assembly().nodes.end()) return;
    for (const auto& [name, end] : entry->second.ports()) list(node + "." + name, end);
  };
  for (const auto& node : patch.nodes()) list_node(node->name);
  for (const char* name : {"map", "cues"}) {
    if (patch.find(name) == nullptr) list_node(name);
  }
  return info;
}

Result<PortId> Engine::find_port(std::string_view address) const {
  auto end = state_->editor.find(address);
  ORCHARD_TRY(end);
  return end->vertex->ids[end->port];
}

std::optional<Port> Engine::describe(PortId port) const {
  const Assembly& assembly = state_->editor.assembly();
  if (static_cast<std::size_t>(port) >= assembly.ends.size() ||
      assembly.ends[port].vertex == nullptr)
    return {};
  const graph::Endpoint& end = assembly.ends[port];
  return assembly.describe(end, end.vertex->name + "." + end.about().name);
}

Result<void> Engine::send(const Event& event) { return state_->editor.send(event, now()); }

std::optional<double> Engine::value(PortId port) const {
  const auto& ends = state_->editor.assembly().ends;
  if (static_cast<std::size_t>(port) >= ends.size()) return {};
  const graph::Endpoint& end = ends[port];
  if (end.vertex == nullptr || end.about().type != PortType::control) return {};
  return end.vertex->node->value(end.port);
}

Result<Reading> Engine::read_node(std::string_view node) {
  auto vertices = vertices_of(state_->editor, node);
  ORCHARD_TRY(vertices);
  Reading reading;
  reading.fault = state_->editor.assembly().nodes.find(node)->second.built->fault;
  for (const graph::Vertex* vertex : *vertices) {
    reading.load += vertex->cost * state_->editor.format().settings.sample_rate;
    if (const auto* document = find_ability<PlaysScore>(*vertex->node)) {
      reading.late_plays += document->late_plays();
    }
  }
  if (vertices->empty()) return reading;
  reading.peaks = vertices->back()->take_peaks();
  if (auto* source = find_ability<HasScope>(*vertices->back()->node))
    reading.scope = source->scope();
  return reading;
}

Result<void> Engine::read_table(std::string_view node, int number, TableReply reply) {
  auto tables = tables_of(state_->editor, node);
  ORCHARD_TRY(tables);
  return (*tables)->request_table(number, {}, std::move(reply));
}

Result<void> Engine::write_table(std::string_view node, int number, std::vector<double> values,
                                 DoneReply reply) {
  auto tables = tables_of(state_->editor, node);
  ORCHARD_TRY(tables);
  auto done = [reply = std::move(reply)](const Result<std::vector<double>>& result) {
    if (reply) reply(result ? Result<void>() : fail(result.error()));
  };
  return (*tables)->request_table(number, std::move(values), std::move(done));
}

std::vector<Message> Engine::pump() {
  std::vector<Message> messages = state_->editor.pump();
  if (state_->had_irregular_block.exchange(false)) {
    messages.push_back({Level::warning, {"a block was not a multiple of block_multiple"}});
  }
  return messages;
}

bool Engine::is_playing() const {
  const Editor& editor = state_->editor;
  return editor.graph() != nullptr &&
         (editor.assembly().is_playing() || editor.graph()->has_unsent());
}

Frame Engine::now() const noexcept { return state_->now.load(std::memory_order_acquire); }

void Engine::process(std::span<const float* const> inputs, std::span<float* const> outputs,
                     int frames, std::span<const Event> events) noexcept {
  [&]() noexcept ORCHARD_NONBLOCKING {
    State& state = *state_;
    const Frame start = state.now.load(std::memory_order_relaxed);
    frames = std::max(frames, 0);
    if (state.block_multiple > 1 && frames % state.block_multiple != 0)
      state.had_irregular_block = true;
    if (graph::Graph* graph = state.editor.graph()) {
      const FlushDenormals float_mode;
      graph->process(start, inputs, outputs, frames, events);
      state.sent = graph->sent(start + frames);
    } else {
      for (float* channel : outputs) std::fill_n(channel, frames, 0.F);
    }
    state.now.store(start + frames, std::memory_order_release);
  }();
}

std::optional<double> Engine::current_value(PortId port) const noexcept {
  const graph::Graph* graph = state_->editor.graph();
  return graph != nullptr ? graph->value(port) : std::nullopt;
}

std::span<const Event> Engine::sent() const noexcept { return state_->sent; }

}  // namespace orchard
