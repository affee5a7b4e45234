#include "remote/csound_message.hpp"

#include "core/errors.hpp"
#include "core/limits.hpp"
#include "core/strings.hpp"

namespace orchard {
namespace {

bool opens_braces(std::string_view text) {
  return text.starts_with('{') && !text.starts_with("{{");
}

/// The offset of the brace that ends the code, or npos. A pair of braces ends only a `{{ }}`
/// string. This is the protocol's framing and takes no lexer: a datagram may start in the middle of
/// a string, and clients put the brace straight after their code, even if that ends in a comment.
std::size_t closing_brace(std::string_view text) {
  const std::size_t last = text.rfind('}');
  if (last == std::string_view::npos) return last;
  const std::size_t run = last + 1 - (text.find_last_not_of('}', last) + 1);
  return run % 2 == 1 ? last : std::string_view::npos;
}

/// The address in a question is not used: the answer goes to the host that asked.
Result<CsoundMessage> read_question(std::string_view line) {
  const auto fields = words(line);
  const double port = fields.size() == 3 ? parse_number(fields[2]).value_or(0) : 0;
  if (!starts_with_any(line, {"@", "%"}) || port < 1 || port > 65535 || fields[0].size() < 2)
    return fail("a question is :@ or :% and a channel, an address and a port");
  return CsoundMessage{CsoundMessage::Kind::question, fields[0], static_cast<int>(port)};
}

}  // namespace

Result<CsoundMessage> read_csound_message(std::string_view bytes) {
  // Clients written in C send the zero that ends a string.
  const std::string_view text = bytes.substr(0, bytes.find('\0'));
  if (text.empty()) return fail("a message is empty");
  if (starts_with_any(text, {"!!close!!", "##close##"}))
    return CsoundMessage{CsoundMessage::Kind::close};
  switch (text[0]) {
    case '&':
      return CsoundMessage{CsoundMessage::Kind::lines, text.substr(1)};
    case '$':
      return CsoundMessage{CsoundMessage::Kind::score, text.substr(1)};
    case '@':
    case '%':
      return CsoundMessage{CsoundMessage::Kind::channel, text};
    case ':':
      return read_question(text.substr(1));
    default:
      return CsoundMessage{CsoundMessage::Kind::code, text};
  }
}

bool CodeJoiner::abandons(std::string_view piece, const std::string& sender) const {
  return opens_braces(piece) && unfinished_.contains(sender);
}

Result<std::optional<std::string>> CodeJoiner::add(std::string_view piece,
                                                   const std::string& sender) {
  if (opens_braces(piece)) {
    unfinished_.erase(sender);
    if (unfinished_.size() >= max_senders) unfinished_.clear();
    unfinished_[sender] = {};
    piece.remove_prefix(1);
  }
  const auto open = unfinished_.find(sender);
  if (open == unfinished_.end()) return std::string(piece);

  const std::size_t end = closing_brace(piece);
  if (open->second.size() <= max_code_bytes) open->second += piece.substr(0, end);
  if (end == std::string_view::npos) return std::nullopt;
  std::string code = std::move(unfinished_.extract(open).mapped());
  if (code.size() > max_code_bytes)
    return fail("code in braces may come to " + in_mebibytes(max_code_bytes) + " at most");
  return code;
}

}  // namespace orchard
