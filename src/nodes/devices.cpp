#include "nodes/devices.hpp"

#include "nodes/factories.hpp"

namespace orchard {

DeviceTypes builtin_devices() {
  DeviceTypes types;
  types["bounded-noise"] = nodes::make_bounded_noise;
  types["chorus"] = nodes::make_chorus;
  types["decoder"] = nodes::make_decoder;
  types["delay"] = nodes::make_delay;
  types["encoder"] = nodes::make_encoder;
  types["envelope"] = nodes::make_envelope;
  types["filter"] = nodes::make_filter;
  types["fm4"] = nodes::make_fm4;
  types["gain"] = nodes::make_gain;
  types["lfo"] = nodes::make_lfo;
  types["matrix"] = nodes::make_matrix;
  types["mesh-reverb"] = nodes::make_mesh_reverb;
  types["mixer"] = nodes::make_mixer;
  types["noise"] = nodes::make_noise;
  types["pan"] = nodes::make_pan;
  types["player"] = nodes::make_player;
  types["saturator"] = nodes::make_saturator;
  types["scope"] = nodes::make_scope;
  types["synth"] = nodes::make_synth;
  types["tube"] = nodes::make_tube;
  return types;
}

}  // namespace orchard
