#include "cli/check/report.hpp"

#include <fmt/core.h>

#include <cmath>

#include "files/json.hpp"

namespace orchard::cli {
namespace {

const char* severity(const Finding& finding) { return finding.is_unfit ? "unfit" : "advice"; }

double megabytes(std::int64_t bytes) { return static_cast<double>(bytes) / 1e6; }

std::string describe(const Calls& calls, const ResourceUse& usage) {
  if (calls.count == 0) return "none";
  return fmt::format("{} calls in {} of {} periods, {}", calls.count, calls.periods, usage.periods,
                     calls.steady_from_seconds ? "steadily" : "now and then");
}

Json to_json(const Calls& calls) {
  return Json::object({{"count", calls.count},
                       {"periods", calls.periods},
                       {"steady", calls.steady_from_seconds.has_value()}});
}

Json to_json(const Finding& finding) {
  const Error& what = finding.what;
  return Json::object({{"id", finding.id},
                       {"severity", severity(finding)},
                       {"message", what.cause},
                       {"advice", what.hint},
                       {"file", what.file.empty() ? Json() : Json(what.file)},
                       {"line", what.line == 0 ? Json() : Json(what.line)}});
}

void print_timing(const Measurements& measured, const Timing& timing) {
  fmt::print("  played       {:.1f} s at {} Hz in blocks of {}; notes: {}, moving controls: {}\n",
             timing.played_seconds, measured.sample_rate, measured.block_frames, timing.notes,
             timing.controls);
  fmt::print("  load         {:.1f}% of a core\n", 100 * timing.load);
  fmt::print("  worst block  {:.2f} ms of {:.2f} ms, at {:.3f} s\n", 1e3 * timing.worst_seconds,
             1e3 * measured.budget_seconds(), timing.worst_at_seconds);
  fmt::print("  latency      {} frames", measured.latency_frames);
  if (measured.any_block_latency_frames != measured.latency_frames) {
    fmt::print(", or {} if blocks vary in size", measured.any_block_latency_frames);
  }
  fmt::print(
      "\n  peak         {}\n",
      measured.peak > 0 ? fmt::format("{:+.1f} dBFS", 20 * std::log10(measured.peak)) : "silent");
}

void print_resource_use(const ResourceUse& usage) {
  if (!usage.has_calls) return;
  fmt::print("  allocations  {}\n  file access  {}\n", describe(usage.allocations, usage),
             describe(usage.files, usage));
  fmt::print("  memory       {:.1f} MB an instance; {:.1f} MB while playing, with its spare\n",
             megabytes(usage.instance_bytes), megabytes(usage.peak_bytes));
}

}  // namespace

void print_text_report(const std::string& input, const Measurements& measured,
                       const std::vector<Finding>& findings) {
  fmt::print("{}: {} for real time\n", input, is_fit(findings) ? "fit" : "not fit");
  if (measured.timing) print_timing(measured, *measured.timing);
  if (measured.usage) print_resource_use(*measured.usage);
  for (const Finding& finding : findings) {
    fmt::print("\n{} [{}] {}\n", severity(finding), finding.id, to_string(finding.what));
  }
}

void print_json_report(const std::string& input, const Measurements& measured,
                       const std::vector<Finding>& findings) {
  Json report = Json::object({{"file", input}, {"fit", is_fit(findings)}});
  for (const char* key :
       {"rate", "period", "block", "played", "load", "worst_block", "latency", "peak",
        "clipped_samples", "nan", "allocations", "file_access", "memory"}) {
    report.set(key, {});
  }
  if (measured.sample_rate > 0) {
    report.set("rate", measured.sample_rate);
    report.set("period", measured.period_frames);
    report.set("block", measured.block_frames);
  }
  if (const auto& timing = measured.timing) {
    report.set("played", Json::object({{"seconds", timing->played_seconds},
                                       {"notes", timing->notes},
                                       {"controls", timing->controls},
                                       {"replays", timing->plays}}));
    report.set("load", timing->load);
    report.set("worst_block", Json::object({{"seconds", timing->worst_seconds},
                                            {"budget_seconds", measured.budget_seconds()},
                                            {"at", timing->worst_at_seconds},
                                            {"late_blocks", timing->late_blocks}}));
    report.set("latency", Json::object({{"frames", measured.latency_frames},
                                        {"any_block_frames", measured.any_block_latency_frames}}));
    report.set("peak", measured.peak);
    report.set("clipped_samples", measured.clipped_samples);
    report.set("nan", measured.non_finite.get().has_value());
  }
  if (const auto& usage = measured.usage; usage && usage->has_calls) {
    report.set("allocations", to_json(usage->allocations));
    report.set("file_access", to_json(usage->files));
    report.set("memory", Json::object({{"instance_bytes", usage->instance_bytes},
                                       {"peak_bytes", usage->peak_bytes}}));
  }
  report.set("findings", Json::list_of(findings, [](const Finding& it) { return to_json(it); }));
  fmt::print("{}\n", report.dump(2));
}

}  // namespace orchard::cli
