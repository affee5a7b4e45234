// What a second thread gains on a heavy graph, and what it costs on a light one.
#include "core/float_mode.hpp"
#include "files/atomic_file.hpp"
#include "files/private_folder.hpp"
#include "workloads.hpp"

namespace orchard::bench {
namespace {

constexpr int ladder_branches = 16;
constexpr int ladder_blocks = 40;  // in a timed run
constexpr int ladder_rounds = 41;

std::string ladder_document(int notes) {
  std::string score;
  for (int i = 0; i < notes; ++i) score += "i1 0 z\n";
  return document("instr 1\naout moogladder inch(1), 1500, 0.5\nouts aout, aout\nendin", score);
}

/// A patch in which each branch is a document of one note. The document is written in `folder`.
std::string ladder_patch(const PrivateFolder& folder) {
  const std::string path = (folder.path() / "ladder.csd").string();
  must(write_file(path, ladder_document(1)));
  return chains(ladder_branches, 1, R"({"type": "csd", "file": ")" + path + "\"}");
}

/// Gives Csound the input that a `PatchPlayer` has while it is timed.
TimedRun timed_ladders(const StockCsound& csound) {
  const AudioBuffer input = repeating_noise(1, period_frames);
  for (int i = 0; i < period_frames; ++i) csoundGetSpin(csound.get())[2 * i] = input[0][i];
  return [&csound] {
    const FlushDenormals flush;
    return seconds_of([&] { csound.perform(ladder_blocks * block_periods); });
  };
}

void measure_ladders() {
  const auto folder = must(PrivateFolder::create());
  const PatchPlayer one(ladder_patch(*folder), 1);
  const PatchPlayer two(ladder_patch(*folder), 2);
  const std::vector ours{one.output("one thread"), two.output("two threads")};
  const StockCsound stock(ladder_document(ladder_branches));
  expect_same(output_of(stock, Input::test_signal), ours, ladder_rounds * ladder_blocks);
  const auto times =
      median_seconds({one.timed_run(ladder_blocks), two.timed_run(ladder_blocks)}, ladder_rounds);
  expect_same(ours[0], {ours[1]}, ladder_blocks);
  report("speed", times[0] / times[1]);
}

/// The csound command only passes -j to its library. Calling the library leaves out start-up.
void measure_csound_threads() {
  const auto folder = must(PrivateFolder::create());
  const PatchPlayer ours(ladder_patch(*folder), 2);
  const StockCsound one(ladder_document(ladder_branches));
  StockCsound two(ladder_document(ladder_branches), "-j2");
  two.never_destroy();
  const Output reference = output_of(one, Input::test_signal);
  const std::vector<Output> others{ours.output("Orchard"),
                                   {"csound -j 2", output_of(two, Input::test_signal).next_block}};
  expect_same(reference, others, ladder_rounds * ladder_blocks);
  const auto times = median_seconds(
      {ours.timed_run(ladder_blocks), timed_ladders(one), timed_ladders(two)}, ladder_rounds);
  expect_same(reference, others, ladder_blocks);
  report("speed", times[2] / times[0]);
  report("own_gain", times[1] / times[2]);
}

void measure_gains() {
  constexpr int blocks = 2000;
  const std::string patch = chains(4, 2, R"({"type": "gain"})");
  const PatchPlayer one(patch, 1);
  const PatchPlayer two(patch, 2);
  const auto times = median_seconds({one.timed_run(blocks), two.timed_run(blocks)}, 201);
  expect_same(one.output("one thread"), {two.output("two threads")}, blocks);
  report("time", times[1] / times[0]);
}

}  // namespace

void add_threads(Benchmarks& all) {
  all["threads/ladders"] = measure_ladders;
  all["threads/csound"] = measure_csound_threads;
  all["threads/gains"] = measure_gains;
}

}  // namespace orchard::bench
