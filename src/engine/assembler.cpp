#include "engine/assembler.hpp"

#include "core/errors.hpp"
#include "core/limits.hpp"
#include "core/strings.hpp"
#include "engine/event_node_binder.hpp"
#include "engine/size_limit.hpp"
#include "patch/performing.hpp"

namespace orchard {
namespace {

namespace fs = std::filesystem;
using graph::Endpoint;
using graph::Vertex;
using Entry = Assembly::Entry;

constexpr std::size_t max_located_problems = 20;

/// The ports whose values differ between the two.
std::set<std::string> differences(const Values& one, const Values& other) {
  std::set<std::string> ports;
  for (const auto& [from, to] : {std::pair(&one, &other), std::pair(&other, &one)}) {
    for (const auto& [port, value] : *from) {
      if (!to->contains(port) || to->at(port) != value) ports.insert(port);
    }
  }
  return ports;
}

/// The outermost patch, or one use of an inner patch, while it is being assembled.
struct Scope {
  const PatchFile& file;
  std::string prefix;  // the start of its nodes' paths
  Values overrides;    // values that the outer patches set, by address
  bool starts;         // its nodes may start by themselves
  bool is_fresh;       // none of its nodes is kept from the old assembly
  bool fast;           // the host or a patch around this one asks for it
};

class Assembler {
 public:
  Assembler(AssemblyPlan& plan, const Assembly& old, NodeFactory& factory, graph::Format& format,
            std::vector<fs::path>& files)
      : plan_(plan),
        old_(old),
        factory_(factory),
        format_(format),
        files_(files),
        own_file_cache_(plan.follows_cue ? old.file_cache : FileCache()),
        file_cache_(factory.registry.file_cache ? *factory.registry.file_cache : own_file_cache_) {}

  Result<Assembled> run() {
    const std::optional<PatchFile> cued = at_cue();
    const Scope top{cued ? *cued : plan_.top,
                    "",
                    {},
                    format_.settings.autoplay || !format_.is_single_document,
                    false,
                    format_.settings.fast};
    ORCHARD_TRY(
        check_size(top.file, plan_.rereads ? nullptr : &old_, factory_.registry, file_cache_));
    if (!plan_.top.name.empty()) open_.emplace_back(plan_.top.name);
    ORCHARD_TRY(add_nodes(top));
    if (plan_.wraps_document) ORCHARD_TRY(wrap_document());
    ORCHARD_TRY(add_edges(top, types::host_input(), types::host_output()));
    add_links(top);
    for (const auto& [name, address] : top.file.patch.exposed) (void)find(top, address);
    if (cued) cache_cued_files();
    index_ports();
    for (BindingFault& one : bind_event_nodes(unbound_, format_.settings.sample_rate, result_))
      note(*one.file, {one.written}, std::move(one.error));
    return std::move(result_);
  }

 private:
  /// The top patch with the edits of the cues so far. Nothing if it has no cues, or if their edits
  /// fail.
  std::optional<PatchFile> at_cue() {
    if (!plan_.top.patch.options.contains("cues")) return {};
    assembly_.cue = plan_.cue;
    auto patch = patch_at_cue(plan_.top.patch, plan_.cue);
    if (patch) return PatchFile{std::move(*patch), plan_.top.name, plan_.top.text};
    note(plan_.top, {"cues"}, std::move(patch.error()));
    return {};
  }

  /// Reads ahead every file that a cue may play, so that during a show a cue neither brings in a
  /// file that has changed nor fails for one that is missing.
  void cache_cued_files() {
    const Patch& patch = plan_.top.patch;
    const std::vector<NodeSpec> cued = nodes_under_cues(patch);
    if (cued.empty()) return;
    if (!plan_.rereads) file_cache_.add_missing(old_.file_cache);
    std::set<fs::path> listed(files_.begin(), files_.end());
    const auto list = [&](const auto& item) {
      // If a node plays the file now, the fault has been noted for that node.
      if (!item.content && !listed.contains(item.files.front().path))
        note(plan_.top, {"cues"}, item.content.error());
      for (const FileStamp& stamp : item.files) {
        if (listed.insert(stamp.path).second) files_.push_back(stamp.path);
      }
    };
    for (const auto& [file, is_patch] : sounds_in(cued, patch, factory_.registry, file_cache_)) {
      if (is_patch) list(file_cache_.patch(file));
      if (!is_patch) list(file_cache_.document(file, format_.settings.allow_system));
    }
    assembly_.file_cache = file_cache_;
  }

  /// Records a problem. One with no line is placed at the line of `file` that holds `strings`.
  void note(const PatchFile& file, const std::vector<std::string>& strings, Error problem) {
    if (problem.line == 0) {
      if (!problem.file.empty()) problem.cause.insert(0, problem.file + ": ");
      problem.file = file.name;
      // Finding a line reads the whole text, so only the first few problems get one.
      if (assembly_.problems.size() < max_located_problems)
        problem.line = find_json_line(file.text, strings);
    }
    assembly_.problems.push_back(std::move(problem));
  }

  /// The result has no vertex if the address is wrong, which is noted, or is on a placeholder.
  Endpoint find(const Scope& scope, const std::string& address) {
    auto end = assembly_.find(scope.prefix, address);
    if (!end) note(scope.file, {address}, end.error());
    return end.value_or(Endpoint());
  }

  /// A lone document waits for input only if something can give it any.
  [[nodiscard]] bool hears_input(const Scope& scope, const NodeSpec& node) const {
    if (!format_.is_single_document || format_.settings.has_input || !scope.prefix.empty() ||
        node.name != "main")
      return true;
    return std::ranges::any_of(scope.file.patch.connections(), [&](const Connection& connection) {
      const auto end = old_.find("", connection.to);
      return Address(connection.to).node == "main" && end && end->vertex != nullptr &&
             end->about().type == PortType::audio;
    });
  }

  [[nodiscard]] NodeKey key_of(const Scope& scope, const NodeSpec& node) const {
    const Patch& patch = scope.file.patch;
    const NodeType& type = factory_.registry.type(node.type);
    return {.type = &type,
            .type_name = std::string(trim(node.type)),
            .file = node.file.empty() ? fs::path() : file_of(node, patch),
            .folder = type.visit_file_names != nullptr ? patch.folder : fs::path(),
            .hears_input = hears_input(scope, node),
            .fast = (scope.fast || patch.fast) && type.runs_csound};
  }

  // NOLINTNEXTLINE(misc-no-recursion): to a depth of max_patch_depth
  Result<void> add_nodes(const Scope& scope) {
    for (const auto& node : scope.file.patch.nodes()) {
      Values values = node->set;
      for (const auto& [address, value] : scope.overrides) {
        if (Address(address).node == node->name) values[std::string(Address(address).port)] = value;
      }
      const NodeKey key = key_of(scope, *node);
      const bool is_fresh =
          scope.is_fresh || (scope.prefix.empty() && plan_.fresh.contains(node->name));
      const bool starts = scope.starts && node->autoplay.value_or(true);
      auto entry =
          add_node(scope, node->name, key, node->options, std::move(values), starts, is_fresh);
      ORCHARD_TRY(entry);
      if ((*entry)->built->inner)
        ORCHARD_TRY(expand_inner(scope, node->name, **entry, starts, is_fresh));
    }
    const Patch& patch = scope.file.patch;
    for (const NodeType* type : {&types::controller_map(), &types::cue_list()}) {
      const std::string& name = type->description.name;
      if (!patch.options.contains(name)) continue;
      if (patch.find(name) != nullptr) {
        note(scope.file, {name}, {"a patch with \"" + name + "\" cannot have a node of that name"});
      } else {
        ORCHARD_TRY(add_node(scope, name, {type, name}, patch.options, {}, false, scope.is_fresh));
      }
    }
    return {};
  }

  /// Reuses the old assembly's node of this path if it is still current, and otherwise builds one.
  Result<Entry*> add_node(const Scope& scope, const std::string& name, const NodeKey& key,
                          const Json& options, Values values, bool starts, bool is_fresh) {
    // `check_size` has passed, so this happens only if a file has grown since.
    if (assembly_.nodes.size() > 2 * max_nodes)
      return fail("it comes to more than " + std::to_string(max_nodes) + " nodes", plan_.top.name);
    const std::string path = scope.prefix + name;
    const auto found = old_.nodes.find(path);
    const Entry* old = found != old_.nodes.end() && !is_fresh &&
                               found->second.built->key.type == key.type &&
                               found->second.built->key.type_name == key.type_name
                           ? &found->second
                           : nullptr;
    Entry& entry = assembly_.nodes[path];
    entry.values = std::move(values);
    entry.starts = starts;
    const BuiltNode* before = old != nullptr ? old->built.get() : nullptr;
    entry.built = before != nullptr && before->is_current(key, options, plan_.rereads)
                      ? old->built
                      : factory_.make({path, key, options, header_values(entry, old), starts,
                                       file_cache_, before},
                                      format_);

    const BuiltNode& built = *entry.built;
    const bool stays = before != nullptr && before->vertices == built.vertices;
    for (const FileStamp& stamp : built.files) files_.push_back(stamp.path);
    if (built.fault) {
      if (plan_.wraps_document) return fail(*built.fault);
      Error fault = *built.fault;
      const bool is_patch_option =
          key.type == &types::controller_map() || key.type == &types::cue_list();
      if (fault.line == 0 && !is_patch_option)
        fault = {"the node '" + name + "' cannot be made: " + to_string({fault.cause, fault.file}),
                 {},
                 0,
                 fault.hint};
      note(scope.file, {name}, std::move(fault));
      const bool breaks = old != nullptr && !old->built->fault && old->built->key == key;
      if (breaks && plan_.rereads) return fail(assembly_.problems.back());
      return &entry;
    }
    result_.topology.vertices.insert(result_.topology.vertices.end(), built.vertices.begin(),
                                     built.vertices.end());
    if (!built.vertices.empty())
      give_values(scope, name, entry, stays ? nullptr : &built, old, starts);
    // A cue may have taken away a node or an exposed name that the patch itself still has.
    if (key.type->bind != nullptr || key.type->leads_clock)
      unbound_.push_back(
          {scope.prefix.empty() ? &plan_.top : &scope.file, scope.prefix, name, !stays});
    return &entry;
  }

  /// The values that a node starts with. A document that replaces another takes those that the host
  /// had sent to the old one, except where this edit changes the patch's own value.
  static Values header_values(const Entry& entry, const Entry* old) {
    auto* document = old != nullptr ? old->built->ability<PlaysScore>() : nullptr;
    if (document == nullptr) return entry.values;
    Values values = document->held_values();
    for (const std::string& port : differences(entry.values, old->values)) values.erase(port);
    values.insert(entry.values.begin(), entry.values.end());
    return values;
  }

  /// Checks a node's values. A node that has just been `made` gets them now, and one that stays
  /// gets those that have changed when the edit is committed.
  void give_values(const Scope& scope, const std::string& name, const Entry& entry,
                   const BuiltNode* made, const Entry* old, bool starts) {
    // All of a node's inputs are on its first vertex.
    Vertex& vertex = *entry.built->vertices.front();
    for (const auto& [port, value] : entry.values) {
      auto end = assembly_.find(scope.prefix, name + "." + port);
      auto event = end ? event_for(end->about(), end->port, value) : fail(end.error());
      if (end && !event) event.error().cause.insert(0, "cannot set '" + name + "." + port + "': ");
      // A lone document may lose a channel that has been set, and then has no file to correct.
      if (!event && !(format_.is_single_document && plan_.rereads))
        note(scope.file, {name, port}, event.error());
      if (event && made != nullptr && event->type == PortType::control)
        vertex.deliver(*event, 0, event->port);
      // A document has taken its strings already, for its header.
      if (event && made != nullptr && event->type == PortType::text &&
          made->ability<PlaysScore>() == nullptr)
        vertex.deliver(*event, 0, event->port);
    }
    const auto changed =
        old != nullptr ? differences(entry.values, old->values) : std::set<std::string>();
    if (made != nullptr) return add_arrivals(*made, old, changed, starts);

    for (const std::string& port : changed) {
      const auto end = assembly_.find(scope.prefix, name + "." + port);
      if (!end) continue;
      const Value unset =
          end->about().type == PortType::text ? Value("") : Value(end->about().default_value);
      result_.changed_values.emplace_back(
          *end, entry.values.contains(port) ? entry.values.at(port) : unset);
    }
  }

  /// Lists a new node's vertices for the graph, each with the vertex that it replaces and the
  /// controls whose values it inherits.
  void add_arrivals(const BuiltNode& made, const Entry* old, const std::set<std::string>& changed,
                    bool starts) {
    for (std::size_t i = 0; i < made.vertices.size(); ++i) {
      Vertex& vertex = *made.vertices[i];
      const PortId play = vertex.find("play", PortType::trigger);
      graph::NewVertex arrival{&vertex, starts && play >= 0 && vertex.ports[play].is_input()};
      vertex.has_pending_trigger = arrival.starts;
      if (old != nullptr && i < old->built->vertices.size())
        arrival.predecessor = old->built->vertices[i].get();
      for (PortId port = 0; arrival.predecessor != nullptr && port < std::ssize(vertex.ports);
           ++port) {
        const PortId before = arrival.predecessor->find(vertex.ports[port].name, PortType::control);
        if (before >= 0 && !changed.contains(vertex.ports[port].name))
          arrival.inherited.emplace_back(before, port);
      }
      result_.topology.new_vertices.push_back(std::move(arrival));
    }
  }

  // NOLINTNEXTLINE(misc-no-recursion)
  Result<void> expand_inner(const Scope& outer, const std::string& name, Entry& entry, bool starts,
                            bool is_fresh) {
    const PatchFile& file = *entry.built->inner;
    const auto is_open = [&](const fs::path& open) {
      std::error_code ignored;
      return fs::equivalent(open, file.name, ignored);
    };
    if (std::ranges::any_of(open_, is_open) || open_.size() >= max_patch_depth) {
      std::string chain;
      for (const fs::path& open : open_) chain += open.filename().string() + " -> ";
      return fail((open_.size() >= max_patch_depth ? "patches are nested more than " +
                                                         std::to_string(max_patch_depth) + " deep: "
                                                   : "a patch includes itself: ") +
                      chain + fs::path(file.name).filename().string(),
                  outer.file.name, find_json_line(outer.file.text, {name}));
    }
    Scope scope{file, outer.prefix + name + ".", {}, starts, is_fresh, entry.built->key.fast};
    for (const auto& [port, value] : entry.values) {
      if (file.patch.exposed.contains(port)) scope.overrides[file.patch.exposed.at(port)] = value;
    }
    open_.emplace_back(file.name);
    ORCHARD_TRY(add_nodes(scope));
    open_.pop_back();
    ORCHARD_TRY(add_edges(scope, types::inner_edge(), types::inner_edge()));
    add_links(scope);

    entry.outer_ports = {{"in", find(scope, "input.in")}, {"out", find(scope, "output.out")}};
    for (const auto& [exposed, address] : file.patch.exposed)
      entry.outer_ports[exposed] = find(scope, address);
    for (const auto& [port, value] : entry.values) (void)find(outer, name + "." + port);
    return {};
  }

  Result<void> add_edges(const Scope& scope, const NodeType& input_type,
                         const NodeType& output_type) {
    const auto add = [&](const char* name, const NodeType& type, int channels) {
      return add_node(scope, name, {&type, name}, Json::object({{"channels", channels}}), {}, false,
                      scope.is_fresh);
    };
    ORCHARD_TRY(add("input", input_type, scope.file.patch.inputs));
    ORCHARD_TRY(add("output", output_type, scope.file.patch.outputs));
    return {};
  }

  void add_links(const Scope& scope) {
    for (const Connection& connection : scope.file.patch.connections()) {
      const auto& [from, to] = connection;
      const graph::Link link{find(scope, from), find(scope, to)};
      if (link.from.vertex == nullptr || link.to.vertex == nullptr) continue;
      const char* fault = graph::link_fault(link);
      const PortType type = link.to.about().type;
      if (fault == nullptr && (type == PortType::spectrum || type == PortType::array) &&
          !single_wire_inputs_.emplace(link.to.vertex, link.to.port).second) {
        fault = "a spectrum or an array takes one wire";
      }
      if (fault != nullptr) {
        note(scope.file, {from, to}, {"cannot connect '" + from + "' to '" + to + "': " + fault});
      } else {
        if (scope.prefix.empty() && plan_.late_connections.contains(connection))
          result_.topology.late_links.push_back(result_.topology.links.size());
        result_.topology.links.push_back(link);
      }
    }
  }

  /// Gives the patch around a lone document that document's channels, and wires it to the edges.
  Result<void> wrap_document() {
    const BuiltNode::OwnFormat& own = assembly_.nodes.at("main").built->own_format;
    if (own.sample_rate > max_sample_rate)
      return fail("sr is above " + std::to_string(max_sample_rate), plan_.top.name);
    Patch& patch = plan_.top.patch;
    patch.inputs = own.inputs;
    patch.outputs = own.outputs;
    patch.period_frames = format_.period_frames;
    if (patch.inputs > 0 && format_.settings.has_input)
      ORCHARD_TRY(patch.connect({"input.out", "main.in"}));
    return patch.connect({"main.out", "output.in"});
  }

  /// Fills in the assembly's table of ports by id, and its list of players.
  void index_ports() {
    std::unordered_map<const Vertex*, std::size_t> players;
    for (const auto& vertex : result_.topology.vertices) {
      for (PortId port = 0; port < std::ssize(vertex->ids); ++port) {
        const auto id = static_cast<std::size_t>(vertex->ids[port]);
        if (id >= assembly_.ends.size()) assembly_.ends.resize(id + 1);
        assembly_.ends[id] = {vertex.get(), port};
      }
      if (!vertex->plays_through) continue;
      players[vertex.get()] = assembly_.players.size();
      assembly_.players.push_back({vertex.get()});
    }
    for (const graph::Link& link : result_.topology.links) {
      const Endpoint& to = link.to;
      if (!to.vertex->plays_through && !to.vertex->closes_loop) continue;
      if (to.about().type != PortType::trigger) continue;
      assembly_.has_trigger_loop |= to.vertex->closes_loop;
      if (!players.contains(to.vertex)) continue;
      Assembly::Player& player = assembly_.players[players.at(to.vertex)];
      player.is_play_wired |= to.about().name == "play";
      player.is_stop_wired |= to.about().name == "stop";
    }
  }

  AssemblyPlan& plan_;
  const Assembly& old_;
  NodeFactory& factory_;
  graph::Format& format_;
  std::vector<fs::path>& files_;
  FileCache own_file_cache_;
  FileCache& file_cache_;
  Assembled result_;
  Assembly& assembly_ = result_.assembly;
  std::vector<fs::path> open_;  // the patches that are being expanded, outermost first
  std::vector<UnboundNode> unbound_;
  std::set<std::pair<const Vertex*, PortId>> single_wire_inputs_;
};

}  // namespace

void settle_format(graph::Format& format, const Patch& patch) {
  if (format.period_frames > 0) return;
  if (format.settings.sample_rate == 0) format.settings.sample_rate = default_sample_rate;
  format.period_frames = patch.period_frames;
  format.takes_input = format.settings.has_input && patch.inputs > 0;
  format.adapter_channels = std::max({format.adapter_channels, patch.inputs, patch.outputs});
}

Result<Assembled> assemble(AssemblyPlan& plan, const Assembly& old, NodeFactory& factory,
                           graph::Format& format, std::vector<fs::path>& files) {
  return Assembler(plan, old, factory, format, files).run();
}

}  // namespace orchard
