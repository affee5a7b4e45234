#include "engine/opcode_node_factory.hpp"

#include "core/activity.hpp"
#include "core/errors.hpp"
#include "core/hash.hpp"
#include "csound/opcode_node/opcode_node.hpp"
#include "csound/opcodes/own_opcodes.hpp"
#include "engine/node_factory.hpp"
#include "files/paths.hpp"

namespace orchard {
namespace {

namespace fs = std::filesystem;

/// A node with no "seed" takes one from its name, by a hash that is the same on every system.
int seed_for(std::string_view name) {
  return 1 + static_cast<int>(stable_hash<std::uint32_t>(name) % csound::max_seed);
}

void note_file(const fs::path& folder, const std::string& name, std::vector<fs::path>& files) {
  if (fs::path path = folder / with_slashes(name); is_file(path)) files.push_back(std::move(path));
}

template <typename Map>
Result<void> check_ports(const Map& map, const char* key, std::size_t inputs, std::size_t outputs) {
  std::vector<std::string> ports;
  for (std::size_t i = 0; !map.empty() && i < inputs + outputs; ++i)
    ports.push_back(i < inputs ? "in" + std::to_string(i) : "out" + std::to_string(i - inputs));
  for (const auto& [port, value] : map) {
    if (std::ranges::count(ports, port) == 0) {
      return fail(std::string("\"") + key + "\" names '" + port + "', which is not an argument", {},
                  0, suggest(port, ports));
    }
  }
  return {};
}

}  // namespace

template <typename Value>
std::weak_ptr<Value>& OpcodeNodeFactory::Cache<Value>::operator[](const std::string& key) {
  if (all.size() >= limit) {
    std::erase_if(all, [](const auto& entry) { return entry.second.expired(); });
    limit = 2 * all.size() + 64;
  }
  return all[key];
}

// NOLINTNEXTLINE(misc-no-recursion): the parser limits nesting
Result<std::shared_ptr<FunctionTable>> OpcodeNodeFactory::table(SharedInstance& instance,
                                                                const TableSpec& spec,
                                                                bool is_shared,
                                                                std::vector<fs::path>& files) {
  const std::size_t first_file = files.size();
  std::vector<TableArgument> arguments;
  for (const auto& argument : spec.arguments) {
    if (const auto* number = std::get_if<double>(&argument)) {
      arguments.emplace_back(*number);
    } else if (const auto* text = std::get_if<std::string>(&argument)) {
      arguments.emplace_back(*text);
      note_file(instance.host->settings().folder, *text, files);
    } else {
      auto inner = table(instance, *std::get<2>(argument), is_shared, files);
      ORCHARD_TRY(inner);
      arguments.emplace_back(std::move(*inner));
    }
  }
  // A file that has been saved again makes another table.
  std::string key = spec.text;
  for (const fs::path& file : std::span(files).subspan(first_file)) {
    std::error_code ignored;
    key += " " + std::to_string(fs::last_write_time(file, ignored).time_since_epoch().count());
  }
  if (auto known = is_shared ? instance.tables[key].lock() : nullptr) return known;
  auto made = instance.host->make_table(spec.gen, spec.size, arguments);
  if (made && is_shared) instance.tables[key] = *made;
  return made;
}

Result<std::unique_ptr<Node>> OpcodeNodeFactory::make(const NodeRequest& request, OpcodeSpec spec,
                                                      const graph::Format& format,
                                                      std::vector<fs::path>& files) {
  const std::scoped_lock lock(mutex_);
  const std::string label = spec.name + " in the node '" + request.path + "'";
  const Activity activity(label.c_str());
  std::error_code ignored;
  const fs::path folder = fs::absolute(request.key.folder / ".", ignored).lexically_normal();
  SharedInstance& instance = instances_[{folder, format.period_frames, request.key.fast}];
  if (!instance.host) {
    auto host = csound::OpcodeHost::create({format.settings.sample_rate, format.period_frames,
                                            folder, format.settings.allow_system, request.key.fast},
                                           csound::own_opcodes());
    ORCHARD_TRY(host);
    instance.host = std::move(*host);
  }
  auto overload = instance.host->resolve(spec.name, spec.out, spec.in);
  ORCHARD_TRY(overload);
  const std::size_t inputs = overload->inputs.size();
  ORCHARD_TRY(check_ports(spec.tables, "tables", inputs, 0));
  ORCHARD_TRY(check_ports(spec.ranges, "ranges", inputs, 0));
  ORCHARD_TRY(check_ports(spec.arrays, "arrays", inputs, overload->outputs.size()));

  csound::OpcodeSetup opcode{request.path, instance.host, std::move(*overload), request.values};
  for (const auto& [port, value] : request.values) {
    if (const auto* text = std::get_if<std::string>(&value)) note_file(folder, *text, files);
  }
  for (const auto& [port, table_spec] : spec.tables) {
    auto made = table(instance, *table_spec, !instance.host->writes_tables(opcode.overload), files);
    if (!made) made.error().cause.insert(0, "the table for '" + port + "': ");
    ORCHARD_TRY(made);
    opcode.tables[port] = std::move(*made);
  }
  if (spec.note) {
    auto& note = notes_[request.path.substr(0, request.path.rfind('.') + 1) + *spec.note];
    if (auto known = note.lock()) opcode.note = std::move(known);
    note = opcode.note;
  }
  opcode.arrays = std::move(spec.arrays);
  opcode.ranges = std::move(spec.ranges);
  opcode.start_seconds = spec.start_seconds.value_or(0);
  opcode.seconds = spec.seconds;
  opcode.seed = spec.seed.value_or(seed_for(request.path));
  opcode.starts = request.starts;
  opcode.is_offline = format.settings.offline;
  return csound::make_opcode_node(opcode);
}

}  // namespace orchard
