#include <cstdio>

#include "cli/check/measure.hpp"
#include "cli/check/report.hpp"
#include "cli/commands.hpp"
#include "core/errors.hpp"

namespace orchard::cli {

Result<void> check(const Options& options) {
  const double seconds = options.seconds.value_or(10);
  const double limit = options.time_limit_seconds.value_or(10);
  // The limit on the total catches a sound that sleeps in every block, which keeps making progress
  // and uses no CPU time.
  const auto outcome =
      run_in_child([&](Measurements& measured) { measure(options, seconds, measured); }, limit,
                   20 * (limit + seconds));
  ORCHARD_TRY(outcome);
  const Measurements& measured = *outcome->measured;
  const auto findings = collect_findings(*outcome);
  const auto load_error = measured.load_error.get();
  if (options.json) {
    print_json_report(options.input, measured, findings);
  } else if (!load_error) {
    print_text_report(options.input, measured, findings);
  }
  if (std::fflush(stdout) != 0) return fail("cannot write the report");
  if (load_error) return fail(*load_error);
  if (is_fit(findings)) return {};
  // A build that keeps the report in a file still shows why it stopped.
  const Error& first = findings.front().what;
  return fail("not fit for real time: " + first.cause,
              first.file.empty() ? options.input : first.file, first.line);
}

}  // namespace orchard::cli
