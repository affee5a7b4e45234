#include "engine/built_node.hpp"

#include "core/errors.hpp"
#include "core/limits.hpp"
#include "core/strings.hpp"
#include "csound/document/csd_node.hpp"
#include "engine/event_node_parts.hpp"
#include "engine/opcode_node_factory.hpp"
#include "engine/voices/voice_pool.hpp"
#include "files/paths.hpp"
#include "nodes/device_node.hpp"
#include "nodes/routing/ahead_node.hpp"
#include "nodes/routing/feedback.hpp"
#include "nodes/routing/through.hpp"
#include "patch/opcode_spec.hpp"
#include "patch/patch_file.hpp"

namespace orchard {
namespace {

namespace fs = std::filesystem;
using graph::Vertex;

constexpr int max_channels = 256;
constexpr int max_ahead_frames = 65536;

std::string option_text(const Extras& extras, std::string_view name) {
  const auto found = extras.find(name);
  return found != extras.end() ? found->second : "";
}

/// Notes in the part what is asked of it.
class Setup final : public DeviceSetup {
 public:
  Setup(const Extras& extras, const graph::Format& format, Part& part)
      : extras_(extras), part_(part) {
    sample_rate = format.settings.sample_rate;
    period_frames = format.period_frames;
  }

  Result<int> integer(std::string_view name, int fallback, int min, int max) override {
    const std::string& text = ask(name);
    if (text.empty()) return fallback;
    const auto number = parse_number(text);
    if (number && *number >= min && *number <= max && *number == std::trunc(*number))
      return static_cast<int>(*number);
    return fail("\"" + std::string(name) + "\" must be a whole number from " + std::to_string(min) +
                " to " + std::to_string(max));
  }

  Result<int> choice(std::string_view name, const std::vector<std::string>& choices) override {
    const std::string& text = ask(name);
    std::string listed;
    for (int i = 0; i < std::ssize(choices); ++i) {
      if (text.empty() || text == '"' + choices[i] + '"') return i;
      listed += (i > 0 ? ", " : "") + choices[i];
    }
    return fail("\"" + std::string(name) + "\" must be one of " + listed);
  }

  Result<std::vector<std::vector<double>>> rows(std::string_view name) override {
    const std::string& text = ask(name);
    auto found = parse_rows(text.empty() ? "[]" : text);
    if (!found) return fail("\"" + std::string(name) + "\" must be a list of lists of numbers");
    return std::move(*found);
  }

  Result<fs::path> file() override {
    if (part_.recipe.file.empty()) return fail("it needs a \"file\"");
    part_.files.emplace_back(part_.recipe.file);
    return part_.recipe.file;
  }

 private:
  const std::string& ask(std::string_view name) {
    return part_.options[std::string(name)] = option_text(extras_, name);
  }

  const Extras& extras_;
  Part& part_;
};

Result<std::unique_ptr<Node>> make_document(const NodeFactory::Order& order, const fs::path& path,
                                            graph::Format& format, Part& part) {
  Settings settings = format.settings;
  settings.has_input = order.recipe.hears_input;
  settings.autoplay = order.starts;
  settings.fast = order.recipe.fast;
  // An edge that was made for no input passes the host's blocks on as they come.
  const bool meets_host = format.is_lone && format.settings.has_input && !format.takes_input;
  settings.block_multiple = format.period_frames > 0 && meets_host ? 1 : format.period_frames;

  const auto& [document, files] = order.file_cache.document(path, settings.allow_system);
  part.files = files;
  ORCHARD_TRY(document);
  auto node = csound::CsdNode::load(*document, settings, order.values);
  ORCHARD_TRY(node);
  if (format.period_frames == 0) {
    const csound::Layout& layout = (*node)->layout();
    format.period_frames = layout.format.period_frames;
    format.settings.sample_rate = layout.format.sample_rate;
    format.takes_input = layout.reads_input && format.settings.has_input;
    format.edge_channels =
        std::max({format.edge_channels, layout.format.inputs, layout.format.outputs});
  }
  return std::move(*node);
}

Result<std::unique_ptr<Node>> make_pool(const NodeFactory::Order& order, Setup& setup,
                                        Registry registry, const graph::Format& format,
                                        Part& part) {
  if (!registry.has_voices) return fail("a voice cannot hold voices of its own");
  auto file = setup.file();
  auto limit = setup.integer("limit", default_voices, 1, max_voices);
  auto ready = setup.integer("ready", limit.value_or(1), 1, max_voices);
  ORCHARD_TRY(file);
  ORCHARD_TRY(limit);
  ORCHARD_TRY(ready);
  Settings settings = format.settings;
  settings.fast = part.recipe.fast;
  registry.file_cache = std::make_shared<FileCache>(order.file_cache);
  std::vector<fs::path> files;
  auto stock = SpareVoices::create(*file, settings, registry, *ready, files);
  part.files.clear();
  for (const fs::path& path : files) part.files.push_back(registry.file_cache->stamp(path));
  ORCHARD_TRY(stock);
  return std::make_unique<VoicePool>(std::move(*stock), *limit, format);
}

Result<std::unique_ptr<Node>> make_opcode(const NodeFactory::Order& order, OpcodeNodeFactory& shop,
                                          const graph::Format& format, Part& part) {
  for (const char* key : opcode_keys) part.options[key] = option_text(order.extras, key);
  std::vector<fs::path> files;
  auto node = shop.make(
      {order.path, order.recipe.file, order.extras, order.values, order.starts, order.recipe.fast},
      format, files);
  for (fs::path& path : files) part.files.emplace_back(std::move(path));
  return node;
}

}  // namespace

csound::CsdNode* document_in(const Vertex& vertex) {
  const auto* ahead = dynamic_cast<const AheadNode*>(vertex.node.get());
  return dynamic_cast<csound::CsdNode*>(ahead != nullptr ? &ahead->inner() : vertex.node.get());
}

bool Part::is_current(const Recipe& wanted, const Extras& extras, bool checks_files) const {
  const auto is_same = [&](const auto& option) {
    return option_text(extras, option.first) == option.second;
  };
  const auto is_unchanged = [](const FileStamp& stamp) { return FileStamp(stamp.path) == stamp; };
  return recipe == wanted && std::ranges::all_of(options, is_same) &&
         (!checks_files || (!fault && std::ranges::all_of(files, is_unchanged)));
}

std::shared_ptr<const Part> NodeFactory::make(const Order& order, graph::Format& format) {
  auto part = std::make_shared<Part>();
  part->recipe = order.recipe;
  if (auto built = build(order, format, *part); !built) part->fault = std::move(built.error());
  return part;
}

void NodeFactory::add_vertex(const Order& order, std::unique_ptr<Node> node,
                             const graph::Format& format, Part& part, Vertex::Role role) {
  std::vector<PortId> ids;
  for (const Port& port : node->ports()) {
    const auto next = static_cast<PortId>(port_ids_.size());
    ids.push_back(port_ids_.emplace(order.path + '\0' + port.name, next).first->second);
  }
  part.vertices.push_back(
      std::make_shared<Vertex>(order.path, std::move(node), std::move(ids), format, role));
}

Result<void> NodeFactory::build(const Order& order, graph::Format& format, Part& part) {
  const std::string& type = order.recipe.type;
  Setup setup(order.extras, format, part);
  if (const DeviceFactory* factory = registry.device(type)) {
    auto device = (*factory)(setup);
    ORCHARD_TRY(device);
    auto node = DeviceNode::create(std::move(*device), format.period_frames);
    ORCHARD_TRY(node);
    add_vertex(order, std::move(*node), format, part);
    return {};
  }
  if (is_one_of(type, {"feedback", source_type, sink_type, through_type})) {
    auto channels = setup.integer("channels", 2, 0, max_channels);
    ORCHARD_TRY(channels);
    if (type == source_type)
      add_vertex(order, graph::make_edge_node(Direction::output, *channels), format, part,
                 Vertex::Role::source);
    if (type == sink_type)
      add_vertex(order, graph::make_edge_node(Direction::input, *channels), format, part,
                 Vertex::Role::sink);
    if (type == through_type)
      add_vertex(order, std::make_unique<ThroughNode>(*channels), format, part);
    if (type != "feedback") return {};
    Feedback ends = make_feedback(*channels, format.period_frames, format.settings.event_capacity);
    add_vertex(order, std::move(ends.send), format, part);
    add_vertex(order, std::move(ends.receive), format, part);
    part.vertices.front()->closes_loop = true;
    return {};
  }

  if (is_performer(type)) {
    auto node = make_performer(order, format, part);
    ORCHARD_TRY(node);
    if (*node) {
      add_vertex(order, std::move(*node), format, part);
    } else {
      part.vertices = order.before->vertices;
    }
    return {};
  }
  if (type == "voices" || type == "opcode") {
    auto node = type == "voices" ? make_pool(order, setup, registry, format, part)
                                 : make_opcode(order, *registry.opcodes, format, part);
    ORCHARD_TRY(node);
    add_vertex(order, std::move(*node), format, part);
    return {};
  }

  const bool names_file = type == "csd" || type == "patch";
  const auto path = names_file ? order.recipe.file : registry.library_file(type).value_or("");
  if (path.empty() && names_file) return fail("it needs a \"file\"");
  if (path.empty())
    return fail("there is no node type '" + type + "'", {}, 0, suggest(type, registry.types()));
  if (type == "patch" || (!names_file && is_patch(path))) {
    const auto& [inner, files] = order.file_cache.patch(path);
    part.files = files;
    ORCHARD_TRY(inner);
    part.inner = *inner;
    return {};
  }
  auto ahead = setup.integer("ahead", 0, 0, max_ahead_frames);
  ORCHARD_TRY(ahead);
  auto node = make_document(order, path, format, part);
  ORCHARD_TRY(node);
  if (*ahead > 0)
    *node = std::make_unique<AheadNode>(std::move(*node), *ahead, format.period_frames,
                                        format.settings);
  add_vertex(order, std::move(*node), format, part);
  return {};
}

}  // namespace orchard
