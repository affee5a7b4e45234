#include "platform/program/signals.hpp"

#include <sys/stat.h>
#include <sys/time.h>
#include <unistd.h>

#include <array>
#include <atomic>
#include <csignal>
#include <cstdint>
#include <ctime>
#include <string_view>
#include <utility>

#include "core/activity.hpp"

namespace orchard {
namespace {

constexpr suseconds_t watchdog_microseconds = 100000;
constexpr double default_step_seconds = 20;
constexpr double interrupted_step_seconds = 1;
constexpr unsigned exit_deadline_seconds = 8;

/// What one thread is running. Only that thread and its signal handlers use it.
struct ThreadProgress {
  std::atomic<const char*> document = nullptr;
  std::atomic<std::uint64_t> steps = 0;
  std::uint64_t seen_steps = 0;
  double seen_at_seconds = 0;
};

// A signal handler can reach nothing but globals.
// NOLINTBEGIN(cppcoreguidelines-avoid-non-const-global-variables)
constinit thread_local ThreadProgress progress;
// After endless recursion a thread's own stack has no room for the crash handler.
std::array<std::array<char, 32768>, 256> crash_stacks;
std::atomic<std::size_t> used_crash_stacks = 0;
std::atomic<bool> interrupted = false;
std::atomic<double> step_seconds = default_step_seconds;
std::atomic<const termios*> terminal_settings = nullptr;
std::array<char, 4096> input_name;
struct stat watched_file;
std::atomic<bool> is_watched_file_read = false;
// NOLINTEND(cppcoreguidelines-avoid-non-const-global-variables)

void install_handler(std::initializer_list<int> signals, void (*handler)(int), unsigned flags) {
  struct sigaction action {};
  action.sa_handler = handler;
  action.sa_flags = static_cast<int>(flags);
  for (const int number : signals) sigaction(number, &action, nullptr);
}

/// Gives this thread an alternate signal stack. An audio thread calls it once, in its first block.
void use_crash_stack() noexcept {
  stack_t stack{};
  // A sanitizer gives each thread one, and frees it with the thread.
  if (sigaltstack(nullptr, &stack) == 0 && stack.ss_flags != SS_DISABLE) return;
  const std::size_t index = used_crash_stacks++;
  if (index >= crash_stacks.size()) return;
  stack = {crash_stacks[index].data(), 0, crash_stacks[index].size()};
  sigaltstack(&stack, nullptr);
}

const char* on_step(const char* document) noexcept {
  const std::uint64_t steps = progress.steps.load(std::memory_order_relaxed);
  if (steps == 0) use_crash_stack();
  progress.steps.store(steps + 1, std::memory_order_relaxed);
  const char* last = running_document();
  progress.document.store(document, std::memory_order_relaxed);
  return last;
}

void on_read(const char* path) noexcept {
  struct stat file {};
  if (watched_file.st_nlink > 0 && stat(path, &file) == 0 && file.st_dev == watched_file.st_dev &&
      file.st_ino == watched_file.st_ino) {
    is_watched_file_read = true;
  }
}

constexpr ActivityObserver program_observer{on_step, on_read};

// AddressSanitizer allocates before a call that does not return, and the crash may be in malloc.
[[gnu::no_sanitize_address]] void exit_with_message(std::string_view cause) {
  if (const termios* settings = terminal_settings) tcsetattr(STDIN_FILENO, TCSANOW, settings);
  const char* document = running_document();
  const std::string_view name = document != nullptr ? document : input_name.data();
  // On a terminal, the message first clears the status line.
  const std::string_view start = isatty(STDERR_FILENO) != 0 ? "\r\x1b[K" : "";
  for (const std::string_view part : {start, name, cause}) {
    [[maybe_unused]] const auto written = write(STDERR_FILENO, part.data(), part.size());
  }
  _exit(1);
}

void on_crash(int /*signal*/) {
  exit_with_message(
      ": crashed while running it\n  hint: try it with the csound command, which most likely "
      "crashes too\n");
}

/// Ends the program if this thread's step has run too long. SIGPROF goes to whichever thread is
/// using the processor, so time spent on a slow disk or stopped by Ctrl-Z does not count.
void on_watchdog(int /*signal*/) {
  if (running_document() == nullptr) return;
  timespec now{};
  clock_gettime(CLOCK_THREAD_CPUTIME_ID, &now);
  const double seconds = static_cast<double>(now.tv_sec) + 1e-9 * static_cast<double>(now.tv_nsec);
  if (std::exchange(progress.seen_steps, progress.steps) != progress.steps)
    progress.seen_at_seconds = seconds;
  const double spent = seconds - progress.seen_at_seconds;
  if (interrupted && spent > interrupted_step_seconds)
    exit_with_message(": it was stuck, and was stopped\n  hint: look for a loop that never ends\n");
  if (spent > step_seconds) {
    exit_with_message(
        ": it ran past the time limit, in loading or in one control period\n  hint: look for a "
        "loop that never ends; if it is only slow, raise --time-limit\n");
  }
}

void start_watchdog() {
  const itimerval often{{0, watchdog_microseconds}, {0, watchdog_microseconds}};
  setitimer(ITIMER_PROF, &often, nullptr);
}

void on_overdue(int /*signal*/) {
  exit_with_message(": it did not end when asked, and was stopped\n");
}

void on_interrupt(int /*signal*/) {
  interrupted = true;
  start_watchdog();
  alarm(exit_deadline_seconds);
}

}  // namespace

void catch_interrupts() {
  install_handler({SIGALRM}, on_overdue, 0);
  install_handler({SIGINT, SIGTERM, SIGHUP}, on_interrupt, SA_RESTART | SA_RESETHAND);
}

bool was_interrupted() { return interrupted; }

void restore_terminal_on_crash(const termios* settings) { terminal_settings = settings; }

void report_crashes(const std::string& input) {
  (input.empty() ? std::string("orchard") : input).copy(input_name.data(), input_name.size() - 1);
  use_crash_stack();
  activity_observer = &program_observer;
  install_handler({SIGSEGV, SIGBUS, SIGFPE, SIGILL, SIGABRT}, on_crash, SA_ONSTACK | SA_RESETHAND);
  install_handler({SIGPROF}, on_watchdog, SA_RESTART);
  // A write past `ulimit -f` then fails with its cause, like any other.
  install_handler({SIGXFSZ}, SIG_IGN, 0);
  start_watchdog();
}

void set_step_time_limit(double seconds) { step_seconds = seconds; }

void remove_step_time_limit() {
  const itimerval no_timer{};
  setitimer(ITIMER_PROF, &no_timer, nullptr);
  if (interrupted) start_watchdog();
}

const char* running_document() noexcept {
  return progress.document.load(std::memory_order_relaxed);
}

void watch_for_reads(const std::string& path) { stat(path.c_str(), &watched_file); }

bool was_watched_file_read() { return is_watched_file_read; }

}  // namespace orchard
