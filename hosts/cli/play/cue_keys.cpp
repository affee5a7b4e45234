#include "cli/play/cue_keys.hpp"

#include <fmt/core.h>
#include <unistd.h>

#include <array>

#include "core/strings.hpp"
#include "engine/internals.hpp"
#include "patch/performing.hpp"
#include "platform/program/signals.hpp"

namespace orchard::cli {
namespace {

bool is_in_foreground() { return tcgetpgrp(STDIN_FILENO) == getpgrp(); }

}  // namespace

CueKeys::~CueKeys() {
  restore_terminal_on_crash(nullptr);
  if (saved_ && is_in_foreground()) tcsetattr(STDIN_FILENO, TCSAFLUSH, &*saved_);
}

void CueKeys::read_cues() {
  names_.clear();
  if (!engine_.find_port("cues.current")) return;

  for (const Cue& cue :
       parse_cues(current_patch(engine_).options["cues"]).value_or(std::vector<Cue>()))
    names_.push_back(cue.name);
}

// Puts the terminal in raw mode. Each poll does this again, since the shell resets it on Ctrl-Z.
bool CueKeys::take_keyboard() {
  termios settings{};
  if (!is_in_foreground() || tcgetattr(STDIN_FILENO, &settings) != 0) return false;
  if (!saved_) {
    restore_terminal_on_crash(&saved_.emplace(settings));
    terminal_.print(fmt::format("{} cues: Space goes, B goes back, and a number and Enter jumps",
                                names_.size()));
  }
  if ((settings.c_lflag & ICANON) == 0 && settings.c_cc[VMIN] == 0) return true;
  settings.c_lflag &= ~static_cast<tcflag_t>(ICANON | ECHO);
  settings.c_cc[VMIN] = settings.c_cc[VTIME] = 0;
  // What was typed while it loaded must not start the piece.
  return tcsetattr(STDIN_FILENO, TCSAFLUSH, &settings) == 0;
}

void CueKeys::poll() {
  if (names_.empty()) return;
  if (take_keyboard()) {
    std::array<char, 64> keys{};
    const ssize_t count = read(STDIN_FILENO, keys.data(), keys.size());
    for (const char key : std::span(keys).first(std::max<ssize_t>(count, 0))) press(key);
    if (count <= 0) escape_.clear();
  }
  const auto port = engine_.find_port("cues.current");
  const int now = port ? static_cast<int>(engine_.value(*port).value_or(0)) : 0;
  if (std::exchange(current_, now) == now || now > std::ssize(names_)) return;
  terminal_.print(fmt::format("cue {}: {}", now, now > 0 ? names_[now - 1] : "as it opens"));
}

void CueKeys::press(char key) {
  if (key == '\x1b') {
    escape_ = key;
    typed_.clear();
  } else if (!escape_.empty()) {
    escape_ += key;
    if (escape_.size() == 2 || !(is_letter(key) || key == '~')) return;
    // These are the arrows, and Page Down and Page Up, which a page-turning pedal sends.
    const std::string name = std::exchange(escape_, {}).substr(2);
    if (is_one_of(name, {"C", "B", "6~"})) command({"go"});
    if (is_one_of(name, {"D", "A", "5~"})) command({"back"});
  } else if (is_digit(key)) {
    if (typed_.size() < 4) typed_ += key;
  } else if (key == '\x7f' || key == '\b') {
    if (!typed_.empty()) typed_.pop_back();
  } else if (key == '\n' && !typed_.empty()) {
    command({"jump", 1.0 * std::stoi(typed_)});
  } else if (key == ' ' || lower(key) == 'b') {
    command({key == ' ' ? "go" : "back"});
  }
}

void CueKeys::command(const action::GoToCue& move) {
  typed_.clear();
  const auto applied = apply_command(engine_, {{move}});
  if (!applied) terminal_.print(to_string(applied.error()));
}

std::string CueKeys::status() const {
  if (names_.empty()) return {};
  if (!typed_.empty()) return "  jump to " + typed_;
  return fmt::format("  cue {}/{}", current_, names_.size());
}

}  // namespace orchard::cli
