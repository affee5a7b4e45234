#pragma once

#include <map>
#include <optional>
#include <string>
#include <string_view>

#include "orchard/error.hpp"

// Parses the datagrams of Csound's UDP protocol. All is [control].
namespace orchard {

/// One datagram. It points into the bytes that were read.
struct CsoundMessage {
  enum class Kind { close, lines, score, channel, question, code };

  Kind kind;
  /// Lines and scores come without their leading `&` or `$`. A channel's new value and a question
  /// about one start at their `@` or `%`, and a question ends with the channel's name.
  std::string_view text = {};
  int answer_port = 0;
};

Result<CsoundMessage> read_csound_message(std::string_view bytes);

/// Puts together code that comes in braces, in any number of pieces.
class CodeJoiner {
 public:
  static constexpr std::size_t max_code_bytes = 1 << 20;
  static constexpr std::size_t max_senders = 16;

  /// Whether this piece would throw away code that its sender left open.
  [[nodiscard]] bool abandons(std::string_view piece, const std::string& sender) const;

  /// Gives the code once it is whole.
  Result<std::optional<std::string>> add(std::string_view piece, const std::string& sender);

 private:
  std::map<std::string, std::string> unfinished_;
};

}  // namespace orchard
