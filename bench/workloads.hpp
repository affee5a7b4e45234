#pragma once

#include <array>
#include <memory>
#include <string>
#include <vector>

#include "orchard/opcode.hpp"
#include "players.hpp"

// The patches and documents that several benchmarks play.
namespace orchard::bench {

/// A patch of `branches` chains of `length` nodes of one kind, from the input to the output.
std::string chains(int branches, int length, const std::string& node);

/// A real-time engine that plays a patch, with noise at its input or with nothing.
class PatchPlayer {
 public:
  explicit PatchPlayer(const std::string& patch, int threads = 1, bool has_input = true);

  void process(int blocks) const;
  [[nodiscard]] TimedRun timed_run(int blocks) const;
  [[nodiscard]] Engine& engine() const { return *engine_; }
  [[nodiscard]] Samples last_block() const { return interleaved(output_, block_frames); }

  /// What the patch makes of the test signal.
  [[nodiscard]] Output output(const std::string& name) const;

 private:
  std::unique_ptr<Engine> engine_;
  AudioBuffer input_;
  AudioBuffer output_{2, block_frames};
};

/// A voice of three opcodes: a `linseg` sets the pitch of an oscillator, which feeds a filter.
struct OpcodeVoice {
  std::string oscillator;
  std::string filter;
  std::vector<double> settings;  ///< the filter's arguments after its input

  static OpcodeVoice heavy() { return {"vco2", "moogladder", {2000, 0.9}}; }
  static OpcodeVoice light() { return {"oscili", "tone", {2000}}; }
};

/// The same `count` voices as opcode nodes, and as notes of one instrument.
std::string patch_of(const OpcodeVoice& voice, int count);
std::string document_of(const OpcodeVoice& voice, int count);

/// The voice that has that `index` among them, as objects that are connected and started.
using VoiceObjects = std::array<std::unique_ptr<Opcode>, 3>;
VoiceObjects objects_of(const OpcodeVoice& voice, int index, const OpcodeFactory& factory);

/// Computes one control period of a voice.
void perform(const VoiceObjects& voice);

/// The sum of the voices, in the left channel. They must outlive the `Output`.
Output output_of(const std::vector<VoiceObjects>& voices);

}  // namespace orchard::bench
