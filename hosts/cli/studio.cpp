#include "studio/server/studio.hpp"

#include "cli/commands.hpp"

namespace orchard::cli {

Result<void> studio(const Options& options) {
  return orchard::studio::run({.session = {.input = options.input,
                                           .values = options.values,
                                           .audio_device = options.audio_device,
                                           .midi_source = options.midi_source,
                                           .midi_destination = options.midi_destination,
                                           .sample_rate = options.sample_rate,
                                           .block_frames = options.block_frames,
                                           .allow_system = options.allow_system,
                                           .fast = options.fast},
                               .port = options.port.value_or(0),
                               .lan_address = options.lan,
                               .opens_browser = !options.no_browser});
}

}  // namespace orchard::cli
