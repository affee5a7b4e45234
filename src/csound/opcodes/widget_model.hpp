#pragma once

#include <map>
#include <memory>
#include <memory_resource>
#include <string>
#include <string_view>
#include <vector>

#include "csound/backend/opcode_definition.hpp"
#include "language/panel.hpp"

namespace orchard::csound {

/// One performance's Cabbage widgets, with nothing drawn: the arguments of each identifier, as
/// text. It works in memory of its own, and takes from the heap only past 4 MB. [audio]
class WidgetModel final : public PanelState {
 public:
  /// [control]
  explicit WidgetModel(const Panel& panel);

  /// Adds a widget and returns its channel. If that channel is taken, it adds and returns nothing.
  std::string_view create(std::string_view type, std::string_view identifiers) noexcept;

  void set(std::string_view channel, std::string_view identifier,
           std::string_view arguments) noexcept;
  void set_all(std::string_view channel, std::string_view identifiers) noexcept;

  /// An identifier's arguments, which are valid until the next call.
  std::string_view get(std::string_view channel, std::string_view identifier) noexcept;

  /// The widgets' channels, in the order that they were made.
  [[nodiscard]] const std::pmr::vector<std::pmr::string>& channels() const { return channels_; }

 private:
  void put(std::string_view channel, std::string_view identifier, std::string_view text) noexcept;
  std::string_view find(std::string_view channel, std::string_view identifier) noexcept;
  const std::pmr::string& key(std::string_view channel, std::string_view identifier) noexcept;

  using Memory = std::array<std::byte, std::size_t{4} << 20U>;
  std::unique_ptr<Memory> memory_ = std::make_unique_for_overwrite<Memory>();
  std::pmr::monotonic_buffer_resource arena_{memory_->data(), memory_->size()};
  std::pmr::map<std::pmr::string, std::pmr::string> arguments_{&arena_};
  std::pmr::vector<std::pmr::string> channels_{&arena_};
  std::pmr::string key_{&arena_};
  std::pmr::string joined_{&arena_};

 public:
  std::pmr::string scratch{&arena_};  ///< for a caller to build arguments in
};

}  // namespace orchard::csound
