#include "remote/csound_server.hpp"

#include <fmt/core.h>

#include <cmath>
#include <deque>
#include <limits>

#include "core/errors.hpp"
#include "core/strings.hpp"
#include "csound/document/score_sorter.hpp"
#include "engine/internals.hpp"
#include "files/text.hpp"
#include "language/queries.hpp"
#include "language/score_text.hpp"
#include "remote/csound_message.hpp"

namespace orchard {
namespace {

constexpr std::size_t max_questions = 1024;

class CsoundServer final : public Remote {
 public:
  CsoundServer(Engine& engine, std::unique_ptr<UdpSocket> socket, int block_frames,
               std::filesystem::path folder)
      : Remote("UDP", engine, std::move(socket), block_frames), folder_(std::move(folder)) {}

  [[nodiscard]] bool is_closed() const override { return engine_.now() >= end_; }

 private:
  struct Question {
    std::string start;  // the prefix of the printed line that answers it
    Peer asker;
  };

  Result<void> take(std::string_view bytes, const Peer& sender) override {
    using Kind = CsoundMessage::Kind;
    auto message = read_csound_message(bytes);
    ORCHARD_TRY(message);
    if (message->kind == Kind::close) {
      end_ = 0;
      return {};
    }
    ORCHARD_TRY(find_document());
    switch (message->kind) {
      case Kind::lines:
        return take_lines(message->text);
      case Kind::score:
        return take_score(message->text);
      case Kind::channel:
        return set_channel(message->text);
      case Kind::question:
        return ask(message->text, {sender.host, message->answer_port});
      default:
        return take_code(message->text, sender);
    }
  }

  void do_timed_work(std::vector<Message>& messages) override {
    std::erase_if(messages, [&](const Message& message) {
      const auto found = std::ranges::find_if(questions_, [&](const Question& question) {
        return message.level == Level::print && message.what.cause.starts_with(question.start);
      });
      if (found == questions_.end()) return false;
      answer(found->asker, message.what.cause);
      questions_.erase(found);
      return true;
    });
  }

  Result<void> find_document() {
    for (const std::string& name : {std::string("main"), node_}) {
      if (!engine_.find_port(name + ".score")) continue;
      node_ = name;
      return {};
    }
    for (const Port& port : engine_.info().ports) {
      if (port.type != PortType::score || !port.is_input() || !port.name.ends_with(".score"))
        continue;
      node_ = port.name.substr(0, port.name.rfind('.'));
      return {};
    }
    return fail("there is no Csound document to send it to");
  }

  Result<void> take_lines(std::string_view text) {
    auto decoded = decode_text(text);
    ORCHARD_TRY(decoded);
    return play(csound::score_lines(*decoded, csound::Dialect::live_score));
  }

  Result<void> take_score(std::string_view text) {
    auto decoded = decode_text(text);
    ORCHARD_TRY(decoded);
    auto lines = csound::sort_score(*decoded, folder_);
    ORCHARD_TRY(lines);
    return play(*lines);
  }

  /// Sends score lines as one batch, so that their times all count from one frame however many
  /// events they fill.
  Result<void> play(const std::vector<std::string>& lines) {
    std::vector<std::string> texts(1);
    Frame end = end_;
    for (const std::string& line : lines) {
      if (trim(line).starts_with('e')) {
        ORCHARD_TRY(read_end(trim(line), end));
        continue;
      }
      if (texts.back().size() + line.size() >= max_event_bytes) texts.emplace_back();
      texts.back() += line + '\n';
    }
    const std::string port = node_ + ".score";
    Command batch;
    for (std::string& text : texts)
      batch.actions.emplace_back(action::Send{port, PortType::score, std::move(text)});
    tolerate_note_errors(*engine_.find_port(port));
    ORCHARD_TRY(apply_command(engine_, batch));
    end_ = end;
    return {};
  }

  /// An `e` statement ends the whole performance, at the time in its second field.
  Result<void> read_end(std::string_view line, Frame& end) const {
    csound::ScoreBuffer clean;
    if (const char* fault = csound::clean_score(line, clean)) return fail(fault);
    const auto fields = words(clean.data() + 1);
    const double seconds = fields.size() > 1 ? parse_number(fields[1]).value_or(0) : 0;
    end = std::min(end, engine_.now() + frames(std::min(seconds, 1e9)));
    return {};
  }

  /// Finds a channel's port: one of the document's own, or any other in the patch by its address or
  /// exposed name. `sign` is '@' for a control and '%' for a string.
  [[nodiscard]] std::optional<std::pair<PortId, Port>> find_port(std::string_view name,
                                                                 char sign) const {
    const PortType type = sign == '@' ? PortType::control : PortType::text;
    for (const std::string& address : {node_ + "." + std::string(name), std::string(name)}) {
      const auto id = engine_.find_port(address);
      const auto port = id ? engine_.describe(*id) : std::nullopt;
      if (port && port->type == type) return std::pair{*id, *port};
    }
    return {};
  }

  Result<void> set_channel(std::string_view line) {
    const auto [name, value] = csound::split_channel_line(line.substr(1));
    const auto port = find_port(name, line[0]);
    if (!port || !port->second.is_input()) return compile(node_, line, 0);
    if (line[0] == '%') return send(Event::text(0, port->first, value));
    const auto number = parse_number(trim(value));
    if (!number) return fail(fmt::format("the channel '{}' needs a number", name));
    return send(Event::set(0, port->first, *number));
  }

  /// Answers a request for a channel's value, at once or when the document prints it. `channel`
  /// starts with '@' or '%'.
  Result<void> ask(std::string_view channel, const Peer& asker) {
    const Question question{std::string(channel.substr(1)) + "::", asker};
    const auto port = find_port(channel.substr(1), channel[0]);
    if (port && channel[0] == '@') {
      answer(question.asker, fmt::format("{}{:f}", question.start, latest(port->first)));
    } else if (const auto* text =
                   port ? std::get_if<std::string>(value_in_flight(port->first)) : nullptr) {
      answer(question.asker, question.start + *text);
    } else {
      ORCHARD_TRY(compile(node_, ":" + std::string(channel), 0));
      if (questions_.size() == max_questions) questions_.pop_front();
      questions_.push_back(question);
    }
    return {};
  }

  void answer(const Peer& asker, const std::string& text) const {
    socket_->send(asker, {text.c_str(), text.size() + 1});
  }

  /// Code may come in several datagrams. They are joined by the sender's host alone, since a
  /// program such as nc sends each from a new port.
  Result<void> take_code(std::string_view text, const Peer& sender) {
    if (joiner_.abandons(text, sender.host)) drop({"code in braces was never closed"});
    auto code = joiner_.add(text, sender.host);
    ORCHARD_TRY(code);
    return *code ? compile(node_, **code, 0) : Result<void>();
  }

  std::filesystem::path folder_;
  std::string node_ = "main";
  CodeJoiner joiner_;
  std::deque<Question> questions_;
  Frame end_ = std::numeric_limits<Frame>::max();
};

}  // namespace

Result<std::unique_ptr<Remote>> open_csound_server(Engine& engine, const Peer& address,
                                                   int block_frames, std::filesystem::path folder) {
  auto socket = UdpSocket::open(address);
  ORCHARD_TRY(socket);
  return std::make_unique<CsoundServer>(engine, std::move(*socket), block_frames,
                                        std::move(folder));
}

}  // namespace orchard
