#include "engine/registry.hpp"

#include <array>
#include <set>

#include "core/errors.hpp"
#include "core/strings.hpp"
#include "engine/event_node_parts.hpp"
#include "engine/opcode_node_factory.hpp"
#include "files/paths.hpp"
#include "patch/patch_file.hpp"
#include "platform/system.hpp"

namespace orchard {
namespace {

namespace fs = std::filesystem;

constexpr std::array extensions{".orchard", ".csd", ".orc"};
constexpr std::array own_types{"csd",       "opcode",  "patch",   "feedback", "voices",
                               "transport", "pattern", "tracker", "notation"};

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
  // Ours, from bin/, lib/ or lib/<architecture>/.
  const fs::path prefix = binary_folder().parent_path();
  folders_.push_back(prefix / "share/orchard/library");
  folders_.push_back(prefix.parent_path() / "share/orchard/library");
}

Result<void> Registry::add_device(const std::string& type, DeviceFactory factory) {
  if (type.empty() || !factory) return fail("a device needs a name and a factory");
  if (std::ranges::count(own_types, type) > 0 ||
      !devices_.emplace(type, std::move(factory)).second) {
    return fail("there is a node type '" + type + "' already");
  }
  return {};
}

const DeviceFactory* Registry::device(std::string_view type) const {
  const auto found = devices_.find(type);
  return found != devices_.end() ? &found->second : nullptr;
}

std::optional<fs::path> Registry::library_file(const std::string& type) const {
  if (type.empty() || fs::path(type).has_parent_path()) return {};
  for (const fs::path& folder : folders_) {
    for (const char* extension : extensions) {
      if (is_file(folder / (type + extension))) return folder / (type + extension);
    }
  }
  return {};
}

bool Registry::may_run_csound(std::string_view type) const {
  return type != "feedback" && !is_performer(type) && device(type) == nullptr;
}

std::optional<Registry::Sound> Registry::sound_of(const NodeSpec& node, const Patch& patch) const {
  const std::string type(trim(node.type));
  if (type == "opcode" || !may_run_csound(type)) return {};
  if (!is_one_of(type, {"csd", "patch", "voices"})) {
    const auto listed = library_file(type);
    return listed ? std::optional(Sound{*listed, is_patch(*listed)}) : std::nullopt;
  }
  if (node.file.empty()) return {};
  const fs::path file = file_of(node, patch);
  return Sound{file, type == "patch" || (type == "voices" && is_patch(file))};
}

std::vector<std::string> Registry::types() const {
  std::set<std::string> names(own_types.begin(), own_types.end());
  for (const auto& [name, factory] : devices_) names.insert(name);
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
