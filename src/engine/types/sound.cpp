// The node types that play one file: a document, a patch, or either from the library.
#include "core/errors.hpp"
#include "csound/document/csd_node.hpp"
#include "engine/node_factory.hpp"
#include "files/paths.hpp"
#include "nodes/routing/ahead_node.hpp"

namespace orchard {
namespace {

constexpr int max_ahead_frames = 65536;

Settings settings_for_document(const NodeRequest& request, const graph::Format& format) {
  Settings settings = format.settings;
  settings.has_input = request.key.hears_input;
  settings.autoplay = request.starts;
  settings.fast = request.key.fast;
  // A graph that was made with no input passes on the host's blocks in whatever size they come.
  const bool meets_host =
      format.is_single_document && format.settings.has_input && !format.takes_input;
  settings.block_multiple = format.period_frames > 0 && meets_host ? 1 : format.period_frames;
  return settings;
}

/// The first document of an engine with no patch decides the graph's rate and period.
void adopt_format(const csound::Layout& layout, graph::Format& format) {
  format.period_frames = layout.format.period_frames;
  format.settings.sample_rate = layout.format.sample_rate;
  format.takes_input = layout.reads_input && format.settings.has_input;
  format.adapter_channels =
      std::max({format.adapter_channels, layout.format.inputs, layout.format.outputs});
}

Result<void> build_document(NodeBuilder& builder, const std::filesystem::path& path) {
  if (path.empty()) return fail("it needs a \"file\"");
  auto ahead = builder.integer("ahead", 0, 0, max_ahead_frames);
  ORCHARD_TRY(ahead);
  graph::Format& format = builder.format;
  const Settings settings = settings_for_document(builder.request, format);
  const auto& [document, files] = builder.request.file_cache.document(path, settings.allow_system);
  builder.built.files = files;
  ORCHARD_TRY(document);
  auto loaded = csound::CsdNode::load(*document, settings, builder.request.values);
  ORCHARD_TRY(loaded);

  const csound::Layout& layout = (*loaded)->layout();
  builder.built.own_format = {layout.format.sample_rate,
                              layout.reads_input ? layout.format.inputs : 0, layout.format.outputs};
  if (format.period_frames == 0) adopt_format(layout, format);
  std::unique_ptr<Node> node = std::move(*loaded);
  if (*ahead > 0)
    node =
        std::make_unique<AheadNode>(std::move(node), *ahead, format.period_frames, format.settings);
  builder.add(std::move(node));
  return {};
}

/// An inner patch has no vertex of its own: the assembler puts its nodes in the graph.
Result<void> build_inner_patch(NodeBuilder& builder, const std::filesystem::path& path) {
  if (path.empty()) return fail("it needs a \"file\"");
  const auto& [inner, files] = builder.request.file_cache.patch(path);
  builder.built.files = files;
  ORCHARD_TRY(inner);
  builder.built.inner = *inner;
  return {};
}

Result<void> build_library_sound(NodeBuilder& builder) {
  const std::string& name = builder.request.key.type_name;
  const auto path = builder.registry().library_file(name);
  if (!path) {
    return fail("there is no node type '" + name + "'", {}, 0,
                suggest(name, builder.registry().names()));
  }
  builder.built.library_file = *path;
  return is_patch(*path) ? build_inner_patch(builder, *path) : build_document(builder, *path);
}

}  // namespace

const NodeType& types::csd() {
  static const NodeType type{
      .description = {"csd", "A Csound document of your own.", FileKind::document, {"ahead"}},
      .build = [](NodeBuilder& it) { return build_document(it, it.request.key.file); },
      .runs_csound = true};
  return type;
}

const NodeType& types::patch() {
  static const NodeType type{
      .description = {"patch", "Another patch.", FileKind::patch},
      .build = [](NodeBuilder& it) { return build_inner_patch(it, it.request.key.file); },
      .runs_csound = true};
  return type;
}

const NodeType& types::library_sound() {
  static const NodeType type{.description = {.name = {}, .advanced_options = {"ahead"}},
                             .build = build_library_sound,
                             .origin = NodeType::Origin::library,
                             .runs_csound = true};
  return type;
}

}  // namespace orchard
