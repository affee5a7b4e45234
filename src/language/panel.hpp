#pragma once

#include <array>
#include <optional>
#include <string>
#include <string_view>
#include <vector>

#include "language/source.hpp"
#include "orchard/port.hpp"
#include "orchard/settings.hpp"

namespace orchard::csound {

/// What a document's csLADSPA, csVST and Cabbage sections say of it. [control]
struct Panel {
  /// A channel that a tag or a widget describes, under the channel's own name.
  struct Control {
    Port port;
    bool is_offered = true;  ///< If false, it becomes a port only if the code uses the channel.
    bool is_tagged = false;  ///< It comes from a ControlPort tag, not from a widget.
    bool has_default = true;
    std::string group = {};  ///< a radio group: buttons of which only one is on
  };

  /// Reads the body of <csLADSPA>, <csVSTfx> or <csVSTi>.
  Result<void> add_tags(std::string_view body, Place place);

  /// Reads the body of <Cabbage>. What it cannot honour becomes a warning.
  Result<void> add_widgets(std::string_view body, Place place);
  void add_widget(std::string_view type, std::string_view identifiers, const Place& place);

  /// Fails if the panel has more controls and warnings than its limit.
  [[nodiscard]] Result<void> check_size(const Place& place) const;

  struct Widget {
    std::string type;
    std::string identifiers;  ///< with macros expanded
  };

  bool has_tags = false;
  bool has_widgets = false;
  bool is_instrument = false;
  std::string title;
  std::string maker;
  std::string copyright;
  std::string id;  ///< UniqueID or pluginId
  std::optional<double> tail_seconds;
  int latency_frames = 0;

  std::vector<Control> controls;
  Values texts;  ///< what string channels hold at first
  std::vector<Widget> widgets;
  std::vector<Error> warnings;
};

inline constexpr int max_declared_latency_frames = 1 << 20;

/// The channels through which a plugin's host tells its transport, as Cabbage names them.
inline constexpr std::array<std::string_view, 8> transport_channels{
    "HOST_BPM",   "HOST_PPQ_POS", "TIME_IN_SECONDS", "TIME_IN_SAMPLES",
    "IS_PLAYING", "IS_RECORDING", "TIME_SIG_NUM",    "TIME_SIG_DENOM"};

}  // namespace orchard::csound
