#pragma once

#include <filesystem>
#include <memory>
#include <optional>
#include <string>
#include <vector>

#include "nodes/devices.hpp"
#include "orchard/settings.hpp"
#include "patch/patch.hpp"

namespace orchard {

class OpcodeNodeFactory;
class FileCache;

/// What a node's type may name, other than the engine's own, such as `csd`. [control]
class Registry {
 public:
  explicit Registry(const Settings& settings);

  Result<void> add_device(const std::string& type, DeviceFactory factory);

  /// Null if there is none.
  [[nodiscard]] const DeviceFactory* device(std::string_view type) const;

  /// The first patch or document of this name in the library folders, as they are now.
  [[nodiscard]] std::optional<std::filesystem::path> library_file(const std::string& type) const;

  /// False for devices, performers and the like.
  [[nodiscard]] bool may_run_csound(std::string_view type) const;

  struct Sound {
    std::filesystem::path file;
    bool is_patch = false;
  };

  /// The document or the patch that a node of `patch` plays, if it plays one.
  [[nodiscard]] std::optional<Sound> sound_of(const NodeSpec& node, const Patch& patch) const;

  /// Every type that a node could have now, in order.
  [[nodiscard]] std::vector<std::string> types() const;

  /// False inside a voice, where a pool could go on making pools for ever.
  bool has_voices = true;

  /// Set for a pool's voices, which all read from it.
  std::shared_ptr<FileCache> file_cache;

  /// A copy of the registry shares it.
  std::shared_ptr<OpcodeNodeFactory> opcodes;

 private:
  DeviceTypes devices_ = builtin_devices();
  std::vector<std::filesystem::path> folders_;
};

}  // namespace orchard
