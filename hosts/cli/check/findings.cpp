#include "cli/check/findings.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <cmath>

namespace orchard::cli {
namespace {

constexpr double heavy_load = 0.5;

class FindingCollector {
 public:
  explicit FindingCollector(const Measurements& measured) : measured_(measured) {}

  std::vector<Finding> run(const ChildResult& outcome) {
    add_exit_findings(outcome);
    add_kept_error("input", true, measured_.load_error, "correct the input, and check it again");
    add_kept_error(
        "error", true, measured_.run_error,
        "it falls silent there; correct the line, or use --set if a control's value is to blame");
    add_kept_error("nan", true, measured_.non_finite,
                   "look for a division by zero or an unstable filter");
    if (measured_.timing) add_timing_findings(*measured_.timing);
    if (measured_.usage) add_resource_findings(*measured_.usage);
    add_sound_findings();
    for (const FixedError& warning : measured_.warnings) {
      add_kept_error("warning", false, warning,
                     "the sound goes on, but perhaps not as it was meant to");
    }
    return std::move(findings_);
  }

 private:
  void add(Finding finding) {
    const auto first_advice = std::ranges::find(findings_, false, &Finding::is_unfit);
    findings_.insert(finding.is_unfit ? first_advice : findings_.end(), std::move(finding));
  }

  void unfit(std::string_view id, std::string cause, std::string advice, std::string file = {}) {
    add({id, true, {std::move(cause), std::move(file), 0, std::move(advice)}});
  }

  void advise(std::string_view id, std::string cause, std::string advice) {
    add({id, false, {std::move(cause), {}, 0, std::move(advice)}});
  }

  void add_kept_error(std::string_view id, bool is_unfit, const FixedError& kept,
                      const char* advice) {
    auto error = kept.get();
    if (!error) return;
    if (error->hint.empty()) error->hint = advice;
    add({id, is_unfit, std::move(*error)});
  }

  void add_exit_findings(const ChildResult& outcome) {
    const std::string when =
        measured_.at_seconds ? fmt::format("at {:.3f} s", *measured_.at_seconds) : "while loading";
    if (outcome.end == ChildResult::End::stuck) {
      unfit("timeout", "it ran past the time limit " + when,
            "look for a while, until or goto loop that never ends; if it is only slow to load, "
            "raise --time-limit",
            measured_.failed_document.get());
    } else if (outcome.end == ChildResult::End::crashed) {
      unfit("crash",
            fmt::format("it crashed {}{}", when,
                        outcome.signal != 0 ? fmt::format(" (signal {})", outcome.signal) : ""),
            "it would take its host down too; look for endless recursion, or an index outside a "
            "table or array",
            measured_.failed_document.get());
    }
  }

  void add_timing_findings(const Timing& timing) {
    const std::string load = fmt::format("it needs {:.0f}% of a core", 100 * timing.load);
    const std::string lighten = measured_.period_frames < 16
                                    ? "raise ksmps to 32, and use setksmps where less is needed"
                                    : "use fewer voices or cheaper opcodes, and shorten loops "
                                      "that run in every period";
    if (timing.load > 1) return unfit("overload", load, lighten);
    if (timing.late_blocks > 0) {
      unfit("late-block",
            fmt::format("the block at {:.3f} s took {:.2f} ms, and had {:.2f} ms",
                        timing.worst_at_seconds, 1e3 * timing.worst_seconds,
                        1e3 * measured_.budget_seconds()),
            measured_.block_frames < measured_.period_frames
                ? "a whole control period falls in one block: lower ksmps, or use larger blocks"
                : "make tables and load files in the header, spread notes that start together, "
                  "or use larger blocks");
    }
    if (timing.load > heavy_load) advise("heavy", load + ", which leaves little spare", lighten);
  }

  void add_resource_findings(const ResourceUse& usage) {
    if (!usage.has_calls) {
      return advise("uncounted", "allocations and file access cannot be counted on this system",
                    "run the check on 64-bit Linux too");
    }
    if (const auto from = usage.allocations.steady_from_seconds) {
      unfit("steady-allocation", fmt::format("it allocates in every period from {:.3f} s", *from),
            "run sprintfk and strcatk only when a value changes, and do not reinit or start a note "
            "in every period");
    } else if (usage.allocations.count > 0) {
      advise("note-allocation", "it allocates now and then, as Csound does when a note starts",
             "harmless while no block is late; prealloc in the header makes voices ahead of time");
    }
    const std::string name = usage.file_name.get();
    const std::string file = name.empty() ? "a file" : "a file (" + name + ")";
    if (const auto from = usage.files.steady_from_seconds) {
      unfit("streaming", fmt::format("it keeps reading or writing {} from {:.3f} s", file, *from),
            "a slow disk is a dropout: load sounds into tables in the header (ftgen, GEN01) and "
            "play them with loscil; leave recording to the host");
    } else if (usage.files.count > 0) {
      advise("note-file", "it uses " + file + " when a note starts",
             "a slow disk would delay that block: load it in the header (ftgen, GEN01)");
    }
  }

  void add_sound_findings() {
    if (measured_.clipped_samples > 0) {
      const double over = 20 * std::log10(measured_.peak);
      advise("clipping",
             fmt::format("{} samples are over full scale; the peak is {:+.1f} dBFS",
                         measured_.clipped_samples, over),
             fmt::format("lower the level by {:.0f} dB, or end with a limiter", std::ceil(over)));
    }
    if (!measured_.usage) return;
    if (measured_.peak == 0) {
      advise("silent", "it made no sound, so the check may have missed its real work",
             "give its controls working values with --set, or start its instruments in the score");
    }
    const double length = measured_.length_seconds.value_or(0);
    if (std::isfinite(length) && length > measured_.first_play_seconds) {
      const double needed =
          length * measured_.timing->played_seconds / measured_.first_play_seconds;
      advise("partial",
             fmt::format("only the first {:g} s of its {:g} s were checked",
                         measured_.first_play_seconds, length),
             fmt::format("check it all with --seconds {:.0f}", std::ceil(needed)));
    }
  }

  const Measurements& measured_;
  std::vector<Finding> findings_;
};

}  // namespace

std::vector<Finding> collect_findings(const ChildResult& outcome) {
  return FindingCollector(*outcome.measured).run(outcome);
}

}  // namespace orchard::cli
