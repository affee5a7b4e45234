#pragma once

#include <cstdint>
#include <span>
#include <string_view>
#include <vector>

// Everything that Orchard knows about opcodes by their names, beyond what Csound's own table says.
// All is [control].
namespace orchard::csound {

enum class OpcodeTrait : std::uint8_t {
  // What an untrusted document may not do.
  reaches_system,  ///< It runs commands, loads native code or uses the network.

  // What an orchestra that uses it needs from its host.
  compiles_code,
  sends_score,  ///< Its first input is score text, or the letter of a statement.
  ends_performance,
  changes_locale,
  reads_audio_input,
  reads_duration,  ///< It reads p3 without naming it.
  reads_midi,
  reads_midi_note,  ///< It reads the key or velocity of the note that started the instrument.
  reads_raw_midi,   ///< It reads messages whether or not their channel has an instrument.
  assigns_midi,     ///< Its second input is the instrument that MIDI will play, or 0 for none.
  writes_midi,
  reads_channel,
  writes_channel,
  declares_channel,
  opens_path_itself,  ///< Its first input is a path that does not go through Csound's file hooks.
  lists_folder,

  // What running it alone, outside any orchestra, has to allow for.
  is_operator,                ///< Csound lists it under its name with `##` in front.
  draws_random_numbers,       ///< It uses the generators that Csound keeps for a whole orchestra.
  leaves_memory_behind,       ///< It allocates for itself, and frees nothing until Csound ends.
  overruns_its_memory,        ///< It writes past what it allocates, so it is given twice as much.
  writes_tables_unannounced,  ///< It writes to a table although its entry does not say so.
  hangs_on_sliding_spectra,   ///< A sliding spectrum is one whose hop is less than a period.
};

/// The least value of an input. The opcode does not check it, and crashes or hangs below it.
struct InputMinimum {
  std::string_view opcode;
  int input;  ///< counted from 0
  double least;
  int step = 0;  ///< If not 0, it is enough that one of `input + n * step` is large enough.
};

struct OpcodeTraits {
  std::uint32_t flags = 0;  ///< one bit for each OpcodeTrait
  /// Why the opcode cannot run alone as a node, or nothing.
  std::string_view exclusion;
  std::span<const InputMinimum> minimums;

  [[nodiscard]] bool has(OpcodeTrait trait) const {
    return (flags >> static_cast<unsigned>(trait) & 1U) != 0;
  }
};

/// `opcode` is a name without Csound's `.k` suffix, or `name:out:in` for what is known of a single
/// signature. An unknown name has no traits.
OpcodeTraits opcode_traits(std::string_view opcode);

/// Every entry of the table, as it is written there: a name, a signature, or a prefix and a `*`.
std::vector<std::string_view> opcode_trait_entries();

}  // namespace orchard::csound
