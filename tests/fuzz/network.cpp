// Csound's UDP protocol and OSC, with no socket.
#include <cmath>

#include "core/strings.hpp"
#include "fuzz/targets.hpp"
#include "language/score_text.hpp"
#include "remote/csound_message.hpp"
#include "remote/osc_packet.hpp"

namespace orchard::fuzz {
namespace {

using namespace std::string_literals;
using Kind = CsoundMessage::Kind;

bool check_lines(std::string_view lines) {
  csound::ScoreBuffer clean;
  if (csound::clean_score(lines, clean) != nullptr) return false;
  const std::string text = clean.data();
  for (const std::string_view line : split(text, '\n')) {
    require(trim(line).empty() || contains("ifdqae", trim(line).substr(0, 1)),
            "each line is a statement");
    // Csound's own reader takes a backslash and the next character together.
    bool is_quoted = false;
    for (std::size_t i = 0; i < line.size(); i += is_quoted && line[i] == '\\' ? 2 : 1) {
      is_quoted = is_quoted != (line[i] == '"');
      require(is_quoted || !contains("{};#$", line.substr(i, 1)), "no code is outside strings");
    }
    require(!is_quoted, "every string is closed on its line");
  }
  return true;
}

void check_joining(std::string_view code) {
  CodeJoiner joiner;
  for (const std::string_view piece : split(code, '|')) (void)joiner.add(piece, "a");
  if (code.find_first_of("{}") != std::string_view::npos) return;
  const std::size_t half = code.size() / 2;
  require(!joiner.add("{" + std::string(code.substr(0, half)), "a").value(), "open code waits");
  require(joiner.add("other", "b").value() == "other", "senders are kept apart");
  require(joiner.add(std::string(code.substr(half)) + "}", "a").value() == code,
          "pieces come together whatever came before");
}

bool run_udp(std::string_view bytes) {
  const auto message = read_csound_message(bytes);
  if (!message) return false;
  const std::string_view text = message->text;
  require(!contains(text, {"\0", 1}), "text ends at a zero");
  if (message->kind == Kind::lines || message->kind == Kind::score) return check_lines(text);
  if (message->kind == Kind::code) check_joining(text);
  if (message->kind == Kind::channel) {
    const auto [name, value] = csound::split_channel_line(text.substr(1));
    require(std::ranges::none_of(name, is_space) && text.ends_with(value), "a name is one word");
  }
  if (message->kind == Kind::question) {
    require(message->answer_port >= 1 && message->answer_port <= 65535 && text.size() > 1 &&
                words(text).size() == 1,
            "a question has a name and a port");
  }
  return true;
}

std::string bundle(const std::string& time, const std::vector<std::string>& packets) {
  std::string bytes = "#bundle\0"s + time;
  for (const std::string& packet : packets) bytes += big_endian(packet.size()) + packet;
  return bytes;
}

bool run_osc(std::string_view bytes) {
  const auto messages = osc::decode(bytes);
  const std::string time = big_endian(7) + big_endian(0);
  if (!messages) {
    require(!osc::decode(bundle(time, {osc::encode("/a", 1.0), std::string(bytes)})),
            "one bad message spoils its whole bundle");
    return false;
  }
  for (const osc::Message& message : *messages) {
    require(message.address.starts_with('/'), "an address starts with a slash");
    const bool is_same = message.address == "/wind/speed";
    const bool matches = osc::matches(message.address, "/wind/speed");
    require(osc::is_pattern(message.address) || matches == is_same, "a plain address is itself");
    const auto* text = message.get<std::string>(0);
    if (text == nullptr) continue;
    const auto again = osc::decode(osc::encode(message.address, *text));
    require(again && again->front().address == message.address &&
                again->front().arguments == std::vector<osc::Argument>{*text},
            "a string comes back as it was");
  }
  return true;
}

}  // namespace

Target udp_target() {
  return {
      "udp",
      run_udp,
      {"&i 1 0 1 \"a\\\"b\" . ; c\nf -1 0\r\n/* d */e 0 1", "$i1 0 .5\0"s, "@gain 0.5", "%name a b",
       ":@gain 127.0.0.1 9000", "{instr 1|S1 = {{a}}|endin}", "instr 1\nendin", "!!close!!"}};
}

Target osc_target() {
  const std::string all = "/a\0\0,ihdTbmsN\0\0\0"s + big_endian(1) + std::string(16, '\x3F') +
                          big_endian(3) + "\x90\x3C\x40\0\0\x90\x3C\x40text\0\0\0\0"s;
  const std::string time = big_endian(4000000000) + big_endian(0);
  return {"osc",
          run_osc,
          {all, osc::encode("/w*d/{speed,x}", 0.5), osc::encode("/[a-z]ind/sp?[!a]d", "text"),
           bundle(time, {all, bundle(big_endian(0) + big_endian(1), {"/go\0"s})})}};
}

}  // namespace orchard::fuzz
