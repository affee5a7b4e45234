#include "cli/check/child.hpp"

#include <fcntl.h>
#include <sys/mman.h>
#include <sys/resource.h>
#include <sys/wait.h>
#include <unistd.h>
#if defined(__linux__)
#include <sys/prctl.h>
#endif

#include <cerrno>
#include <chrono>
#include <csignal>
#include <cstdlib>
#include <thread>

#include "core/errors.hpp"
#include "files/private_folder.hpp"
#include "platform/program/signals.hpp"

namespace orchard::cli {
namespace {

Result<std::shared_ptr<Measurements>> allocate_shared_measurements() {
  void* memory = mmap(nullptr, sizeof(Measurements), PROT_READ | PROT_WRITE,
                      MAP_SHARED | MAP_ANONYMOUS, -1, 0);
  // NOLINTNEXTLINE(performance-no-int-to-ptr)
  if (memory == MAP_FAILED) return fail("cannot share memory: " + system_cause(errno));
  return std::shared_ptr<Measurements>(
      new (memory) Measurements, [](Measurements* shared) { munmap(shared, sizeof(*shared)); });
}

// NOLINTNEXTLINE(cppcoreguidelines-avoid-non-const-global-variables): for the signal handler
FixedText* failed_document = nullptr;

[[gnu::no_sanitize_address]] void on_fatal_signal(int number) {
  if (const char* document = running_document()) failed_document->set(document);
  static_cast<void>(raise(number));
}

void set_up_child(pid_t parent, const std::filesystem::path& temporary_folder,
                  Measurements& measured) {
  // The child leads its own process group, so commands that the document starts end with it.
  setpgid(0, 0);
#if defined(__linux__)
  prctl(PR_SET_PDEATHSIG, SIGKILL);
#endif
  if (getppid() != parent) _exit(1);
  failed_document = &measured.failed_document;
  struct sigaction action {};
  action.sa_handler = on_fatal_signal;
  action.sa_flags = static_cast<int>(SA_ONSTACK | SA_RESETHAND);
  for (const int number : {SIGSEGV, SIGBUS, SIGFPE, SIGILL, SIGABRT, SIGINT, SIGTERM, SIGHUP})
    sigaction(number, &action, nullptr);
  const rlimit no_core{0, 0};
  setrlimit(RLIMIT_CORE, &no_core);
  // Only the parent's report may reach standard output.
  const int nothing = open("/dev/null", O_RDWR | O_CLOEXEC);
  if (nothing < 0) _exit(1);
  dup2(nothing, STDIN_FILENO);
  dup2(nothing, STDOUT_FILENO);
  // A child that is killed cannot remove the files that a document embeds.
  setenv("TMPDIR", temporary_folder.c_str(), 1);  // NOLINT(concurrency-mt-unsafe): one thread
}

/// Leaves the child unreaped, so that its id still names its group.
bool has_ended(pid_t child) {
  siginfo_t info{};
  return waitid(P_PID, child, &info, WEXITED | WNOHANG | WNOWAIT) != 0 || info.si_pid != 0;
}

/// Returns false if the child ran out of time.
bool wait_for_child(pid_t child, const Measurements& measured, double step_seconds,
                    double total_seconds) {
  // Counting sleeps, and not reading a clock, leaves out any time spent stopped by Ctrl-Z.
  constexpr std::chrono::duration<double> interval(0.005);
  double since_step = 0;
  double total = 0;
  for (std::int64_t seen = 0; !has_ended(child) && !was_interrupted();) {
    std::this_thread::sleep_for(interval);
    const std::int64_t steps = measured.steps;
    since_step = std::exchange(seen, steps) == steps ? since_step + interval.count() : 0;
    total += interval.count();
    if (since_step > step_seconds || total > total_seconds) return false;
  }
  return true;
}

}  // namespace

Result<ChildResult> run_in_child(const std::function<void(Measurements&)>& work,
                                 double step_seconds, double total_seconds) {
  auto shared = allocate_shared_measurements();
  ORCHARD_TRY(shared);
  auto folder = PrivateFolder::create();
  ORCHARD_TRY(folder);
  Measurements& measured = **shared;

  catch_interrupts();
  // If SIGCHLD was inherited as ignored, there would be no status to wait for.
  static_cast<void>(std::signal(SIGCHLD, SIG_DFL));
  const pid_t parent = getpid();
  const pid_t child = fork();
  if (child < 0) return fail("cannot start a process: " + system_cause(errno));
  if (child == 0) {
    set_up_child(parent, (*folder)->path(), measured);
    try {
      work(measured);
    } catch (const std::exception& error) {
      measured.run_error.keep_first({error.what()});
    }
    measured.is_complete = true;
    _exit(0);
  }

  setpgid(child, child);
  const bool is_in_time = wait_for_child(child, measured, step_seconds, total_seconds);
  if (!is_in_time) {
    // The child's handler records which document it was running.
    kill(child, SIGTERM);
    wait_for_child(child, measured, 1, 1);
  }
  kill(-child, SIGKILL);
  int status = 0;
  waitpid(child, &status, 0);
  if (was_interrupted()) return fail("interrupted");
  if (measured.is_complete) return ChildResult{*shared};
  if (!is_in_time) return ChildResult{*shared, ChildResult::End::stuck};
  return ChildResult{*shared, ChildResult::End::crashed,
                     WIFSIGNALED(status) ? WTERMSIG(status) : 0};
}

}  // namespace orchard::cli
