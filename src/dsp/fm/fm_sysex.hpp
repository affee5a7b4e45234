#pragma once

#include <array>
#include <span>
#include <string>
#include <string_view>
#include <vector>

#include "dsp/fm/fm_voice.hpp"

namespace orchard::dsp {

/// Reads the voices and banks of the TX81Z, and of the DX21, DX27 and DX100, whose voices are the
/// same but for the additional parameters.
class FmSysex {
 public:
  static constexpr int bank_size = 32;

  enum class Outcome { voices, additional, foreign, wrong_size, wrong_checksum };

  /// Reads one whole message, from F0 to F7. Additional parameters are kept for the voice that
  /// follows them. [audio]
  Outcome read(std::span<const std::uint8_t> message) noexcept;

  /// The voices of the last message: none, one, or a bank. [audio]
  [[nodiscard]] std::span<const FmVoice> voices() const noexcept {
    return {voices_.data(), count_};
  }

 private:
  std::array<std::uint8_t, 23> additional_{};
  std::array<FmVoice, bank_size> voices_;
  std::size_t count_ = 0;
};

struct FmFile {
  std::vector<FmVoice> voices;
  std::string fault;  ///< why reading failed, in which case there are no voices
};

/// Every voice in a file of messages, in order. Padding and other messages are skipped. [control]
FmFile read_fm_file(std::string_view bytes);

}  // namespace orchard::dsp
