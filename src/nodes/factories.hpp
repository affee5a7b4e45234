#pragma once

#include "orchard/node.hpp"

// The factory of each built-in device, defined in the file of its name. [control]
namespace orchard::nodes {

using Made = Result<std::unique_ptr<Device>>;

Made make_bounded_noise(DeviceSetup& setup);
Made make_chorus(DeviceSetup& setup);
Made make_decoder(DeviceSetup& setup);
Made make_delay(DeviceSetup& setup);
Made make_encoder(DeviceSetup& setup);
Made make_envelope(DeviceSetup& setup);
Made make_filter(DeviceSetup& setup);
Made make_fm4(DeviceSetup& setup);
Made make_gain(DeviceSetup& setup);
Made make_lfo(DeviceSetup& setup);
Made make_matrix(DeviceSetup& setup);
Made make_mesh_reverb(DeviceSetup& setup);
Made make_mixer(DeviceSetup& setup);
Made make_noise(DeviceSetup& setup);
Made make_pan(DeviceSetup& setup);
Made make_player(DeviceSetup& setup);
Made make_saturator(DeviceSetup& setup);
Made make_scope(DeviceSetup& setup);
Made make_synth(DeviceSetup& setup);
Made make_tube(DeviceSetup& setup);

}  // namespace orchard::nodes
