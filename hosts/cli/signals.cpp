#include "cli/signals.hpp"

#include <unistd.h>

#include <array>
#include <atomic>
#include <csignal>

namespace orchard::cli {
namespace {

// A signal handler can reach nothing but globals.
// NOLINTBEGIN(cppcoreguidelines-avoid-non-const-global-variables)
std::atomic<bool> interrupted = false;
std::atomic<const termios*> terminal_settings = nullptr;
std::array<char, 4096> crash_message;
std::size_t crash_message_size = 0;
std::array<char, 65536> crash_stack;  // endless recursion leaves no other
// NOLINTEND(cppcoreguidelines-avoid-non-const-global-variables)

void handle(std::initializer_list<int> signals, void (*handler)(int), unsigned flags) {
  struct sigaction action {};
  action.sa_handler = handler;
  action.sa_flags = static_cast<int>(flags | SA_RESETHAND);
  for (const int number : signals) sigaction(number, &action, nullptr);
}

void on_interrupt(int /*signal*/) { interrupted = true; }

// AddressSanitizer allocates before a call that does not return, and the crash may be in malloc.
[[gnu::no_sanitize_address]] void on_crash(int /*signal*/) {
  if (const termios* settings = terminal_settings) tcsetattr(STDIN_FILENO, TCSANOW, settings);
  [[maybe_unused]] const auto written =
      write(STDERR_FILENO, crash_message.data(), crash_message_size);
  _exit(1);
}

}  // namespace

void catch_interrupts() { handle({SIGINT, SIGTERM, SIGHUP}, on_interrupt, SA_RESTART); }

bool was_interrupted() { return interrupted; }

void restore_after_crash(const termios* settings) { terminal_settings = settings; }

void name_crashes(const std::string& input) {
  const std::string message =
      input +
      ": crashed while running it\n  hint: try it with the csound command, which most "
      "likely crashes too\n";
  crash_message_size = message.copy(crash_message.data(), crash_message.size());
  const stack_t stack{crash_stack.data(), 0, crash_stack.size()};
  sigaltstack(&stack, nullptr);
  handle({SIGSEGV, SIGBUS, SIGFPE, SIGILL, SIGABRT}, on_crash, SA_ONSTACK);
}

}  // namespace orchard::cli
