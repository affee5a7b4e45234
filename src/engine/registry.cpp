#include "engine/registry.hpp"

#include <array>
#include <set>

#include "core/errors.hpp"
#include "core/strings.hpp"
#include "engine/opcode_node_factory.hpp"
#include "files/paths.hpp"
#include "nodes/devices.hpp"
#include "platform/system.hpp"

namespace orchard {
namespace {

namespace fs = std::filesystem;

constexpr std::array extensions{".orchard", ".csd", ".orc"};

/// A line for each of the engine's own types. The devices are listed in nodes/devices.cpp.
constexpr std::array core_types{
    &types::csd,        //
    &types::feedback,   //
    &types::notation,   //
    &types::opcode,     //
    &types::patch,      //
    &types::pattern,    //
    &types::tracker,    //
    &types::transport,  //
    &types::voices,     //
};

const std::map<std::string, const NodeType*, std::less<>>& builtin_types() {
  static const auto devices = [] {
    std::vector<NodeType> all;
    for (const auto& [name, device] : builtin_devices()) all.push_back(types::device(device));
    return all;
  }();
  static const auto by_name = [] {
    std::map<std::string, const NodeType*, std::less<>> all;
    for (const auto type : core_types) all[type().description.name] = &type();
    for (const NodeType& type : devices) all[type.description.name] = &type;
    return all;
  }();
  return by_name;
}

}  // namespace

Registry::Registry(const Settings& settings)
    : opcodes(std::make_shared<OpcodeNodeFactory>()),
      folders_(settings.library_folders.begin(), settings.library_folders.end()) {
  const std::string listed = environment_variable("ORCHARD_LIBRARY").value_or("");
  for (const std::string_view folder : split(listed, ':')) {
    if (!folder.empty()) folders_.emplace_back(folder);
  }
  if (const auto data = environment_variable("XDG_DATA_HOME")) {
    folders_.push_back(fs::path(*data) / "orchard/library");
  } else if (const auto home = environment_variable("HOME")) {
    folders_.push_back(fs::path(*home) / ".local/share/orchard/library");
  }
  // The library that ships is found from this binary, in bin/, lib/ or lib/<architecture>/.
  const fs::path prefix = binary_folder().parent_path();
  folders_.push_back(prefix / "share/orchard/library");
  folders_.push_back(prefix.parent_path() / "share/orchard/library");
}

Result<void> Registry::add_device(const std::string& name, DeviceFactory factory) {
  if (name.empty() || !factory) return fail("a device needs a name and a factory");
  if (builtin_types().contains(name) || host_devices_.contains(name))
    return fail("there is a node type '" + name + "' already");
  host_devices_[name] = std::make_shared<NodeType>(types::device({{name}, std::move(factory)}));
  return {};
}

const NodeType& Registry::type(std::string_view name) const {
  name = trim(name);
  if (const auto found = builtin_types().find(name); found != builtin_types().end())
    return *found->second;
  const auto found = host_devices_.find(name);
  return found != host_devices_.end() ? *found->second : types::library_sound();
}

std::optional<fs::path> Registry::library_file(const std::string& name) const {
  if (name.empty() || fs::path(name).has_parent_path()) return {};
  for (const fs::path& folder : folders_) {
    for (const char* extension : extensions) {
      if (is_file(folder / (name + extension))) return folder / (name + extension);
    }
  }
  return {};
}

std::optional<Registry::Sound> Registry::sound_of(const NodeSpec& node, const Patch& patch) const {
  const NodeType& its_type = type(node.type);
  if (its_type.origin == NodeType::Origin::library) {
    const auto listed = library_file(std::string(trim(node.type)));
    return listed ? std::optional(Sound{*listed, is_patch(*listed)}) : std::nullopt;
  }
  const FileKind kind = its_type.description.file;
  const bool is_either = kind == FileKind::document_or_patch;
  if (node.file.empty() || (!is_either && kind != FileKind::document && kind != FileKind::patch))
    return {};
  const fs::path file = file_of(node, patch);
  return Sound{file, is_either ? is_patch(file) : kind == FileKind::patch};
}

Result<void> Registry::save(const Patch& patch, const fs::path& path) const {
  return save_patch(patch, path, [this](NodeSpec& node, const Renamer& change) {
    if (const auto visit = type(node.type).visit_file_names) visit(node, change);
  });
}

std::vector<std::string> Registry::names() const {
  std::set<std::string> names;
  for (const auto& [name, builtin] : builtin_types()) names.insert(name);
  for (const auto& [name, device] : host_devices_) names.insert(name);
  for (const fs::path& folder : folders_) {
    std::error_code error;
    for (fs::directory_iterator file(folder, error); !error && file != fs::directory_iterator();
         file.increment(error)) {
      if (std::ranges::count(extensions, file->path().extension().string()) > 0)
        names.insert(file->path().stem().string());
    }
  }
  return {names.begin(), names.end()};
}

}  // namespace orchard
