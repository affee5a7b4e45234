#include "engine/assembler.hpp"

#include "core/errors.hpp"
#include "core/limits.hpp"
#include "core/strings.hpp"
#include "csound/document/csd_node.hpp"
#include "engine/event_node_parts.hpp"
#include "engine/size_limit.hpp"
#include "patch/patch_file.hpp"

namespace orchard {
namespace {

namespace fs = std::filesystem;
using graph::Endpoint;
using graph::Vertex;
using Member = Assembly::Member;

constexpr std::size_t max_located_problems = 20;

csound::CsdNode* document_of(const Part& part) {
  return part.vertices.empty() ? nullptr : document_in(*part.vertices[0]);
}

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

/// One patch while it is being opened out.
struct Scope {
  const PatchFile& file;
  std::string prefix;
  Values overrides;  // from outside, by address
  bool starts;
  bool is_fresh;
  bool fast;  // the host or a patch around this one asks for it
};

class Assembler {
 public:
  Assembler(Plan& plan, const Assembly& old, NodeFactory& factory, graph::Format& format,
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
    const Scope top{
        cued ? *cued : plan_.top, "", {}, format_.settings.autoplay || !format_.is_lone, false,
        format_.settings.fast};
    ORCHARD_TRY(
        check_size(top.file, plan_.rereads ? nullptr : &old_, factory_.registry, file_cache_));
    if (!plan_.top.name.empty()) open_.emplace_back(plan_.top.name);
    ORCHARD_TRY(add_nodes(top));
    if (plan_.wraps_document) ORCHARD_TRY(wrap_document());
    ORCHARD_TRY(add_edges(top, source_type, sink_type));
    add_links(top);
    for (const auto& [name, address] : top.file.patch.exposed) (void)find(top, address);
    if (cued) shelve_for_cues();
    survey();
    for (Mismatch& one : bind_performers(engagements_, format_.settings.sample_rate, result_))
      note(*one.file, one.strings, std::move(one.error));
    return std::move(result_);
  }

 private:
  std::optional<PatchFile> at_cue() {
    if (!plan_.top.patch.extras.contains("cues")) return {};
    assembly_.cue = plan_.cue;
    auto patch = patch_at_cue(plan_.top.patch, plan_.cue);
    if (patch) return PatchFile{std::move(*patch), plan_.top.name, plan_.top.text};
    note(plan_.top, {"cues"}, std::move(patch.error()));
    return {};
  }

  /// A cue must not bring in a file that has changed, or fail in a show for one that is missing.
  void shelve_for_cues() {
    const Patch& patch = plan_.top.patch;
    const std::vector<NodeSpec> nodes = nodes_under_cues(patch);
    if (nodes.empty()) return;
    if (!plan_.rereads) file_cache_.add_missing(old_.file_cache);
    std::set<fs::path> listed(files_.begin(), files_.end());
    const auto list = [&](const auto& item) {
      // What plays now has had its fault noted.
      if (!item.content && !listed.contains(item.files.front().path))
        note(plan_.top, {"cues"}, item.content.error());
      for (const FileStamp& stamp : item.files) {
        if (listed.insert(stamp.path).second) files_.push_back(stamp.path);
      }
    };
    for (const auto& [file, is_patch] : sounds_in(nodes, patch, factory_.registry, file_cache_)) {
      if (is_patch) list(file_cache_.patch(file));
      if (!is_patch) list(file_cache_.document(file, format_.settings.allow_system));
    }
    assembly_.file_cache = file_cache_;
  }

  void note(const PatchFile& file, const std::vector<std::string>& strings, Error problem) {
    if (problem.line == 0) {
      if (!problem.file.empty()) problem.cause.insert(0, problem.file + ": ");
      problem.file = file.name;
      // Each search reads the whole text.
      if (assembly_.problems.size() < max_located_problems)
        problem.line = find_json_line(file.text, strings);
    }
    assembly_.problems.push_back(std::move(problem));
  }

  /// It has no vertex if there is a problem, or the node is a placeholder.
  Endpoint find(const Scope& scope, const std::string& address) {
    auto end = assembly_.find(scope.prefix, address);
    if (!end) note(scope.file, {address}, end.error());
    return end.value_or(Endpoint());
  }

  /// A lone document waits for input only if something can give it any.
  [[nodiscard]] bool hears_input(const Scope& scope, const NodeSpec& node) const {
    if (!format_.is_lone || format_.settings.has_input || !scope.prefix.empty() ||
        node.name != "main")
      return true;
    return std::ranges::any_of(scope.file.patch.connections(), [&](const Connection& connection) {
      const auto end = old_.find("", connection.to);
      return Address(connection.to).node == "main" && end && end->vertex != nullptr &&
             end->about().type == PortType::audio;
    });
  }

  // NOLINTNEXTLINE(misc-no-recursion): to a depth of max_patch_depth
  Result<void> add_nodes(const Scope& scope) {
    for (const auto& node : scope.file.patch.nodes()) {
      Values values = node->set;
      for (const auto& [address, value] : scope.overrides) {
        if (Address(address).node == node->name) values[std::string(Address(address).port)] = value;
      }
      Recipe recipe{std::string(trim(node->type)),
                    node->file.empty() ? fs::path() : file_of(*node, scope.file.patch),
                    hears_input(scope, *node)};
      // What runs no Csound keeps its state when the setting changes.
      recipe.fast =
          (scope.fast || scope.file.patch.fast) && factory_.registry.may_run_csound(recipe.type);
      if (recipe.type == "opcode") recipe.file = scope.file.patch.folder;
      const bool is_fresh =
          scope.is_fresh || (scope.prefix.empty() && plan_.fresh.contains(node->name));
      const bool starts = scope.starts && node->autoplay.value_or(true);
      auto member =
          add_member(scope, node->name, recipe, node->extras, std::move(values), starts, is_fresh);
      ORCHARD_TRY(member);
      if ((*member)->part->inner)
        ORCHARD_TRY(open_out(scope, node->name, **member, starts, is_fresh));
    }
    const Patch& patch = scope.file.patch;
    for (const char* type : {map_type, cues_type}) {
      const std::string name(trim(type));
      if (!patch.extras.contains(name)) continue;
      if (patch.find(name) != nullptr) {
        note(scope.file, {name}, {"a patch with \"" + name + "\" cannot have a node of that name"});
      } else {
        ORCHARD_TRY(add_member(scope, name, {type, {}}, patch.extras, {}, false, scope.is_fresh));
      }
    }
    return {};
  }

  Result<Member*> add_member(const Scope& scope, const std::string& name, const Recipe& recipe,
                             const Extras& extras, Values values, bool starts, bool is_fresh) {
    // Only if a file has grown since it was counted.
    if (assembly_.members.size() > 2 * max_nodes)
      return fail("it comes to more than " + std::to_string(max_nodes) + " nodes", plan_.top.name);
    const std::string path = scope.prefix + name;
    const auto found = old_.members.find(path);
    const Member* old =
        found != old_.members.end() && !is_fresh && found->second.part->recipe.type == recipe.type
            ? &found->second
            : nullptr;
    Member& member = assembly_.members[path];
    member.values = std::move(values);
    member.starts = starts;
    const Part* before = old != nullptr ? old->part.get() : nullptr;
    member.part = before != nullptr && before->is_current(recipe, extras, plan_.rereads)
                      ? old->part
                      : factory_.make({path, recipe, extras, header_values(member, old), starts,
                                       file_cache_, before},
                                      format_);

    const Part& part = *member.part;
    const bool stays = before != nullptr && before->vertices == part.vertices;
    for (const FileStamp& stamp : part.files) files_.push_back(stamp.path);
    if (part.fault) {
      if (plan_.wraps_document) return fail(*part.fault);
      Error fault = *part.fault;
      if (fault.line == 0 && !is_one_of(recipe.type, {map_type, cues_type}))
        fault = {"the node '" + name + "' cannot be made: " + to_string({fault.cause, fault.file}),
                 {},
                 0,
                 fault.hint};
      note(scope.file, {name}, std::move(fault));
      const bool breaks = old != nullptr && !old->part->fault && old->part->recipe == recipe;
      if (breaks && plan_.rereads) return fail(assembly_.problems.back());
      return &member;
    }
    result_.topology.vertices.insert(result_.topology.vertices.end(), part.vertices.begin(),
                                     part.vertices.end());
    if (!part.vertices.empty())
      give_values(scope, name, member, stays ? nullptr : &part, old, starts);
    // A cue may have taken away a node or an exposed name that the patch itself still has.
    if (is_performer(recipe.type))
      engagements_.push_back(
          {scope.prefix.empty() ? &plan_.top : &scope.file, scope.prefix, name, !stays});
    return &member;
  }

  /// What a document that takes another's place starts with: the patch's values, under those that
  /// the host has sent since, unless the patch has changed them.
  static Values header_values(const Member& member, const Member* old) {
    csound::CsdNode* document = old != nullptr ? document_of(*old->part) : nullptr;
    if (document == nullptr) return member.values;
    Values values = document->held_values();
    for (const std::string& port : differences(member.values, old->values)) values.erase(port);
    values.insert(member.values.begin(), member.values.end());
    return values;
  }

  void give_values(const Scope& scope, const std::string& name, const Member& member,
                   const Part* made, const Member* old, bool starts) {
    // All of a part's inputs are on its first vertex.
    Vertex& vertex = *member.part->vertices.front();
    for (const auto& [port, value] : member.values) {
      auto end = assembly_.find(scope.prefix, name + "." + port);
      auto event = end ? event_for(end->about(), end->port, value) : fail(end.error());
      if (end && !event) event.error().cause.insert(0, "cannot set '" + name + "." + port + "': ");
      // A lone document may lose a channel that has been set, and then has no file to correct.
      if (!event && !(format_.is_lone && plan_.rereads))
        note(scope.file, {name, port}, event.error());
      if (event && made != nullptr && event->type == PortType::control)
        vertex.deliver(*event, 0, event->port);
      if (event && made != nullptr && event->type == PortType::text &&
          document_of(*made) == nullptr)
        vertex.deliver(*event, 0, event->port);
    }
    const auto changed =
        old != nullptr ? differences(member.values, old->values) : std::set<std::string>();
    if (made != nullptr) return add_arrivals(*made, old, changed, starts);

    for (const std::string& port : changed) {
      const auto end = assembly_.find(scope.prefix, name + "." + port);
      if (!end) continue;
      const Value unset =
          end->about().type == PortType::text ? Value("") : Value(end->about().default_value);
      result_.changed_values.emplace_back(
          *end, member.values.contains(port) ? member.values.at(port) : unset);
    }
  }

  void add_arrivals(const Part& made, const Member* old, const std::set<std::string>& changed,
                    bool starts) {
    for (std::size_t i = 0; i < made.vertices.size(); ++i) {
      Vertex& vertex = *made.vertices[i];
      const PortId play = vertex.find("play", PortType::trigger);
      graph::NewVertex arrival{&vertex, starts && play >= 0 && vertex.ports[play].is_input()};
      vertex.is_expecting = arrival.starts;
      if (old != nullptr && i < old->part->vertices.size())
        arrival.predecessor = old->part->vertices[i].get();
      for (PortId port = 0; arrival.predecessor != nullptr && port < std::ssize(vertex.ports);
           ++port) {
        const PortId before = arrival.predecessor->find(vertex.ports[port].name, PortType::control);
        if (before >= 0 && !changed.contains(vertex.ports[port].name))
          arrival.inherited.emplace_back(before, port);
      }
      result_.topology.arrivals.push_back(std::move(arrival));
    }
  }

  // NOLINTNEXTLINE(misc-no-recursion)
  Result<void> open_out(const Scope& outer, const std::string& name, Member& member, bool starts,
                        bool is_fresh) {
    const PatchFile& file = *member.part->inner;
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
    Scope scope{file, outer.prefix + name + ".", {}, starts, is_fresh, member.part->recipe.fast};
    for (const auto& [port, value] : member.values) {
      if (file.patch.exposed.contains(port)) scope.overrides[file.patch.exposed.at(port)] = value;
    }
    open_.emplace_back(file.name);
    ORCHARD_TRY(add_nodes(scope));
    open_.pop_back();
    ORCHARD_TRY(add_edges(scope, through_type, through_type));
    add_links(scope);

    member.shown = {{"in", find(scope, "input.in")}, {"out", find(scope, "output.out")}};
    for (const auto& [shown, address] : file.patch.exposed)
      member.shown[shown] = find(scope, address);
    for (const auto& [port, value] : member.values) (void)find(outer, name + "." + port);
    return {};
  }

  Result<void> add_edges(const Scope& scope, const char* input_type, const char* output_type) {
    const auto add = [&](const char* name, const char* type, int channels) {
      return add_member(scope, name, {type, {}}, {{"channels", std::to_string(channels)}}, {},
                        false, scope.is_fresh);
    };
    ORCHARD_TRY(add("input", input_type, scope.file.patch.inputs));
    ORCHARD_TRY(add("output", output_type, scope.file.patch.outputs));
    return {};
  }

  void add_links(const Scope& scope) {
    for (const auto& [from, to] : scope.file.patch.connections()) {
      const graph::Link link{find(scope, from), find(scope, to)};
      if (link.from.vertex == nullptr || link.to.vertex == nullptr) continue;
      const char* fault = graph::link_fault(link);
      if (fault == nullptr && link.to.about().type > PortType::text &&
          !wired_cargo_.emplace(link.to.vertex, link.to.port).second) {
        fault = "a spectrum or an array takes one wire";
      }
      if (fault != nullptr) {
        note(scope.file, {from, to}, {"cannot connect '" + from + "' to '" + to + "': " + fault});
      } else {
        result_.topology.links.push_back(link);
      }
    }
  }

  Result<void> wrap_document() {
    const csound::Layout& layout = document_of(*assembly_.members.at("main").part)->layout();
    if (layout.format.sample_rate > max_sample_rate)
      return fail("sr is above " + std::to_string(max_sample_rate), plan_.top.name);
    Patch& patch = plan_.top.patch;
    patch.inputs = layout.reads_input ? layout.format.inputs : 0;
    patch.outputs = layout.format.outputs;
    patch.period_frames = format_.period_frames;
    if (patch.inputs > 0 && format_.settings.has_input)
      ORCHARD_TRY(patch.connect({"input.out", "main.in"}));
    return patch.connect({"main.out", "output.in"});
  }

  void survey() {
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

  Plan& plan_;
  const Assembly& old_;
  NodeFactory& factory_;
  graph::Format& format_;
  std::vector<fs::path>& files_;
  FileCache own_file_cache_;
  FileCache& file_cache_;
  Assembled result_;
  Assembly& assembly_ = result_.assembly;
  std::vector<fs::path> open_;
  std::vector<Engagement> engagements_;
  std::set<std::pair<const Vertex*, PortId>> wired_cargo_;
};

}  // namespace

Result<Assembled> assemble(Plan& plan, const Assembly& old, NodeFactory& factory,
                           graph::Format& format, std::vector<fs::path>& files) {
  return Assembler(plan, old, factory, format, files).run();
}

}  // namespace orchard
