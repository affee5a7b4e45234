#pragma once

#include <filesystem>
#include <map>
#include <memory>
#include <optional>
#include <string>
#include <vector>

#include "engine/node_type.hpp"
#include "orchard/settings.hpp"

namespace orchard {

class FileCache;
class OpcodeNodeFactory;

/// The node types that a patch can name: the engine's, the devices, and the library's sounds.
/// [control]
class Registry {
 public:
  explicit Registry(const Settings& settings);

  Result<void> add_device(const std::string& name, DeviceFactory factory);

  /// Any name that is not registered gives `types::library_sound`, whether or not its file exists.
  [[nodiscard]] const NodeType& type(std::string_view name) const;

  /// Every type that a node could have now, in order.
  [[nodiscard]] std::vector<std::string> names() const;

  /// The first patch or document of this name in the library folders, as they are now.
  [[nodiscard]] std::optional<std::filesystem::path> library_file(const std::string& name) const;

  struct Sound {
    std::filesystem::path file;
    bool is_patch = false;
  };

  /// The document or the patch that a node of `patch` plays, if it plays one.
  [[nodiscard]] std::optional<Sound> sound_of(const NodeSpec& node, const Patch& patch) const;

  /// As `save_patch`, with the file names that each node's type knows of.
  [[nodiscard]] Result<void> save(const Patch& patch, const std::filesystem::path& path) const;

  /// False inside a voice, where a pool could go on making pools for ever.
  bool has_voices = true;

  /// In a pool's registry, the cache from which all the voices read their files. Otherwise null.
  std::shared_ptr<FileCache> file_cache;

  /// Copies of the registry share this factory, so that voices share Csound instances with their
  /// engine.
  std::shared_ptr<OpcodeNodeFactory> opcodes;

 private:
  std::map<std::string, std::shared_ptr<const NodeType>, std::less<>> host_devices_;
  std::vector<std::filesystem::path> folders_;
};

}  // namespace orchard
