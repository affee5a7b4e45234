#pragma once

#include <filesystem>
#include <memory>
#include <optional>
#include <string>
#include <vector>

#include "csound/shelf.hpp"
#include "nodes/devices.hpp"
#include "orchard/settings.hpp"

namespace orchard {

class OpcodeShop;

/// What a node's type may name, other than the engine's own, such as `csd`. [control]
class Registry {
 public:
  explicit Registry(const Settings& settings);

  Result<void> add_device(const std::string& type, DeviceFactory factory);

  /// Null if there is none.
  [[nodiscard]] const DeviceFactory* device(std::string_view type) const;

  /// The first patch or document of this name in the library folders, as they are now.
  [[nodiscard]] std::optional<std::filesystem::path> library_file(const std::string& type) const;

  /// Every type that a node could have now, in order.
  [[nodiscard]] std::vector<std::string> types() const;

  /// False inside a voice, where a pool could go on making pools for ever.
  bool has_voices = true;

  /// Set for a pool's voices, so that a file that changes reaches none of them until a reload.
  std::shared_ptr<csound::Shelf> documents;

  /// A copy of the registry shares it.
  std::shared_ptr<OpcodeShop> opcodes;

 private:
  DeviceTypes devices_ = builtin_devices();
  std::vector<std::filesystem::path> folders_;
};

}  // namespace orchard
