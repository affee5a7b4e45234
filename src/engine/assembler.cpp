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
using graph::Cell;
using graph::End;
using Member = Assembly::Member;

constexpr std::size_t max_located_problems = 20;

csound::CsdNode* document_of(const Part& part) {
  return part.cells.empty() ? nullptr : document_in(*part.cells[0]);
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
  Assembler(Plan& plan, const Assembly& old, Workshop& workshop, graph::Format& format,
            std::vector<fs::path>& files)
      : plan_(plan),
        old_(old),
        workshop_(workshop),
        format_(format),
        files_(files),
        own_shelf_(plan.follows_cue ? old.shelf : Shelf()),
        shelf_(workshop.registry.shelf ? *workshop.registry.shelf : own_shelf_) {}

  Result<Assembled> run() {
    const std::optional<PatchFile> cued = at_cue();
    const Scope top{
        cued ? *cued : plan_.top, "", {}, format_.settings.autoplay || !format_.is_lone, false,
        format_.settings.fast};
    ORCHARD_TRY(check_size(top.file, plan_.rereads ? nullptr : &old_, workshop_.registry, shelf_));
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
    if (!plan_.rereads) shelf_.add_missing(old_.shelf);
    std::set<fs::path> listed(files_.begin(), files_.end());
    const auto list = [&](const auto& item) {
      // What plays now has had its fault noted.
      if (!item.content && !listed.contains(item.files.front().path))
        note(plan_.top, {"cues"}, item.content.error());
      for (const Stamp& stamp : item.files) {
        if (listed.insert(stamp.path).second) files_.push_back(stamp.path);
      }
    };
    for (const auto& [file, is_patch] : sounds_in(nodes, patch, workshop_.registry, shelf_)) {
      if (is_patch) list(shelf_.patch(file));
      if (!is_patch) list(shelf_.document(file, format_.settings.allow_system));
    }
    assembly_.shelf = shelf_;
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

  /// It has no cell if there is a problem, or the node is a placeholder.
  End find(const Scope& scope, const std::string& address) {
    auto end = assembly_.find(scope.prefix, address);
    if (!end) note(scope.file, {address}, end.error());
    return end.value_or(End());
  }

  /// A lone document waits for input only if something can give it any.
  [[nodiscard]] bool hears_input(const Scope& scope, const NodeSpec& node) const {
    if (!format_.is_lone || format_.settings.has_input || !scope.prefix.empty() ||
        node.name != "main")
      return true;
    return std::ranges::any_of(scope.file.patch.connections(), [&](const Connection& connection) {
      const auto end = old_.find("", connection.to);
      return Address(connection.to).node == "main" && end && end->cell != nullptr &&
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
          (scope.fast || scope.file.patch.fast) && workshop_.registry.may_run_csound(recipe.type);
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
                      : workshop_.make({path, recipe, extras, header_values(member, old), starts,
                                        shelf_, before},
                                       format_);

    const Part& part = *member.part;
    const bool stays = before != nullptr && before->cells == part.cells;
    for (const Stamp& stamp : part.files) files_.push_back(stamp.path);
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
    result_.design.cells.insert(result_.design.cells.end(), part.cells.begin(), part.cells.end());
    if (!part.cells.empty()) give_values(scope, name, member, stays ? nullptr : &part, old, starts);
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
    // All of a part's inputs are on its first cell.
    Cell& cell = *member.part->cells.front();
    for (const auto& [port, value] : member.values) {
      auto end = assembly_.find(scope.prefix, name + "." + port);
      auto event = end ? event_for(end->about(), end->port, value) : fail(end.error());
      if (end && !event) event.error().cause.insert(0, "cannot set '" + name + "." + port + "': ");
      // A lone document may lose a channel that has been set, and then has no file to correct.
      if (!event && !(format_.is_lone && plan_.rereads))
        note(scope.file, {name, port}, event.error());
      if (event && made != nullptr && event->type == PortType::control)
        cell.deliver(*event, 0, event->port);
      if (event && made != nullptr && event->type == PortType::text &&
          document_of(*made) == nullptr)
        cell.deliver(*event, 0, event->port);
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
    for (std::size_t i = 0; i < made.cells.size(); ++i) {
      Cell& cell = *made.cells[i];
      const PortId play = cell.find("play", PortType::trigger);
      graph::Arrival arrival{&cell, starts && play >= 0 && cell.ports[play].is_input()};
      cell.is_expecting = arrival.starts;
      if (old != nullptr && i < old->part->cells.size())
        arrival.predecessor = old->part->cells[i].get();
      for (PortId port = 0; arrival.predecessor != nullptr && port < std::ssize(cell.ports);
           ++port) {
        const PortId before = arrival.predecessor->find(cell.ports[port].name, PortType::control);
        if (before >= 0 && !changed.contains(cell.ports[port].name))
          arrival.inherited.emplace_back(before, port);
      }
      result_.design.arrivals.push_back(std::move(arrival));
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
      if (link.from.cell == nullptr || link.to.cell == nullptr) continue;
      const char* fault = graph::link_fault(link);
      if (fault == nullptr && link.to.about().type > PortType::text &&
          !wired_cargo_.emplace(link.to.cell, link.to.port).second) {
        fault = "a spectrum or an array takes one wire";
      }
      if (fault != nullptr) {
        note(scope.file, {from, to}, {"cannot connect '" + from + "' to '" + to + "': " + fault});
      } else {
        result_.design.links.push_back(link);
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
    std::unordered_map<const Cell*, std::size_t> players;
    for (const auto& cell : result_.design.cells) {
      for (PortId port = 0; port < std::ssize(cell->ids); ++port) {
        const auto id = static_cast<std::size_t>(cell->ids[port]);
        if (id >= assembly_.ends.size()) assembly_.ends.resize(id + 1);
        assembly_.ends[id] = {cell.get(), port};
      }
      if (!cell->plays_through) continue;
      players[cell.get()] = assembly_.players.size();
      assembly_.players.push_back({cell.get()});
    }
    for (const graph::Link& link : result_.design.links) {
      const End& to = link.to;
      if (!to.cell->plays_through && !to.cell->closes_loop) continue;
      if (to.about().type != PortType::trigger) continue;
      assembly_.has_trigger_loop |= to.cell->closes_loop;
      if (!players.contains(to.cell)) continue;
      Assembly::Player& player = assembly_.players[players.at(to.cell)];
      player.is_play_wired |= to.about().name == "play";
      player.is_stop_wired |= to.about().name == "stop";
    }
  }

  Plan& plan_;
  const Assembly& old_;
  Workshop& workshop_;
  graph::Format& format_;
  std::vector<fs::path>& files_;
  Shelf own_shelf_;
  Shelf& shelf_;
  Assembled result_;
  Assembly& assembly_ = result_.assembly;
  std::vector<fs::path> open_;
  std::vector<Engagement> engagements_;
  std::set<std::pair<const Cell*, PortId>> wired_cargo_;
};

}  // namespace

Result<Assembled> assemble(Plan& plan, const Assembly& old, Workshop& workshop,
                           graph::Format& format, std::vector<fs::path>& files) {
  return Assembler(plan, old, workshop, format, files).run();
}

}  // namespace orchard
