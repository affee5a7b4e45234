#pragma once

#include <travesty/audio_processor.h>
#include <travesty/component.h>
#include <travesty/edit_controller.h>

#include <array>
#include <atomic>

#include "plugin/shared.hpp"

namespace orchard::plugin {

/// VST3 has no MIDI controllers: a host turns each into a hidden parameter. A channel has the 128
/// controllers and then these, and a parameter's id is its index among those of all channels.
enum Vst3Controller : int { pressure = 128, bend, program, controllers_in_channel };
inline constexpr int vst3_controllers = 16 * controllers_in_channel;

/// One object is the component, the processor and the controller.
struct Vst3Plugin {
  /// What a host's interface pointer points to: the interface's table of functions, followed by the
  /// plugin that it belongs to.
  struct Interface {
    const v3_funknown* functions;
    Vst3Plugin* owner;
  };

  static Vst3Plugin& of(void* self) noexcept { return *static_cast<Interface*>(self)->owner; }

  /// [audio]
  v3_result process(const v3_process_data& block) noexcept;

  std::array<Interface, 5> interfaces{};
  std::atomic<std::uint32_t> references = 1;
  Plugin core{*own_bundle()};
  double sample_rate = 48000;
  std::array<v3_speaker_arrangement, 2> speakers{};  ///< by bus direction
  std::array<std::atomic<double>, vst3_controllers> controllers{};
};

}  // namespace orchard::plugin
