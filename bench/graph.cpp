// What threads gain, what idle nodes cost, and how the cost of an edit grows with the size of a
// graph.
#include <fmt/core.h>

#include <cmath>

#include "core/audio_buffer.hpp"
#include "core/float_mode.hpp"
#include "stock.hpp"
#include "workloads.hpp"

namespace orchard::bench {
namespace {

constexpr int block_frames = 256;

/// An engine with noise at its input, or with nothing.
class Bed {
 public:
  Bed(const std::string& patch, int threads, bool has_sound = true)
      : engine_(engine_for("bench.orchard", patch,
                           {.block_multiple = block_frames, .threads = threads})),
        input_(noise(has_sound ? 2 : 0, block_frames)) {
    process(32);
    if ((output_[0][9] != 0) != has_sound)
      throw std::runtime_error("the graph did not do the work that is timed");
  }

  void process(int blocks) const {
    for (int block = 0; block < blocks; ++block)
      engine_->process(input_.view(), output_.channels(), block_frames);
  }

  [[nodiscard]] Trial processing(int blocks) const {
    return [=, this] { return seconds_of([&] { process(blocks); }); };
  }

  /// The seconds that it takes to make a wire, or to cut it again.
  double edit() {
    is_wired_ = !is_wired_;
    const std::string command =
        fmt::format(R"({{"op": "{}", "from": "n0-0.out", "to": "n1-1.in"}})",
                    is_wired_ ? "connect" : "disconnect");
    const double seconds = seconds_of([&] { must(engine_->apply(command)); });
    for (int turn = 0; turn < 2; ++turn) {
      process(3);
      engine_->pump();
    }
    return seconds;
  }

  [[nodiscard]] float first_sample() const { return output_[0][0]; }

 private:
  std::unique_ptr<Engine> engine_;
  bool is_wired_ = false;
  AudioBuffer input_;
  AudioBuffer output_{2, block_frames};
};

/// Csound's command passes -j to its library, as this does.
void heavy_branches(Report& report) {
  constexpr int branches = 16;
  constexpr int blocks = 40;
  const std::string ladder = "instr 1\naout moogladder inch(1), 1500, 0.5\nouts aout, aout\nendin";
  const auto folder = must(PrivateFolder::create());
  const std::string path = (folder->path() / "ladder.csd").string();
  must(write_file(path, document(ladder, "i1 0 z")));
  const std::string patch = chains(branches, 1, R"({"type": "csd", "file": ")" + path + "\"}");
  const Bed one(patch, 1);
  const Bed two(patch, 2);
  std::string score;
  for (int i = 0; i < branches; ++i) score += "i1 0 z\n";
  const StockCsound stock_one(document(ladder, score));
  const StockCsound stock_two(document(ladder, score), "-j2");
  const AudioBuffer input = noise(1, 32);
  const auto performing = [&](const StockCsound& csound) -> Trial {
    for (int i = 0; i < 32; ++i) csoundGetSpin(csound.get())[2 * i] = input[0][i];
    return [&csound] {
      const FlushDenormals float_mode;
      return seconds_of([&] { csound.perform(blocks * block_frames / 32); });
    };
  };
  const auto times = median_seconds({one.processing(blocks), two.processing(blocks),
                                     performing(stock_one), performing(stock_two)},
                                    41);
  for (const StockCsound* csound : {&stock_one, &stock_two}) {
    if (!(std::abs(csoundGetSpout(csound->get())[0] - two.first_sample()) < 1e-5))
      throw std::runtime_error("the patch and Csound do not sound the same");
  }
  report.table("Speed on 16 `moogladder` branches");
  report.at_least("Two threads, against one", times[0] / times[1], 1.7);
  report.headline("Two threads", "one thread");
  report.note("Two threads, against `csound -j 2`", times[3] / times[1]);
  report.headline("Two threads", "`csound -j 2`");
  report.note("`csound -j 2`, against Csound on one thread", times[2] / times[3]);
}

void light_branches(Report& report) {
  const std::string patch = chains(4, 2, R"({"type": "gain"})");
  const Bed one(patch, 1);
  const Bed two(patch, 2);
  const auto times = median_seconds({one.processing(2000), two.processing(2000)}, 201);
  report.table("Time on 4 branches of 2 gains");
  report.at_most("Two threads, against one", times[1] / times[0], 1.05);
}

}  // namespace

void threads(Report& report) {
  heavy_branches(report);
  light_branches(report);
}

void graph(Report& report) {
  const std::string filter = R"({"type": "filter"})";
  // Ten graphs of 1,000 fill the caches as one of 10,000 does, so they differ only in size.
  std::vector<Bed> tenths;
  tenths.reserve(10);
  for (int i = 0; i < 10; ++i) tenths.emplace_back(chains(100, 10, filter), 1);
  Bed& small = tenths.front();
  Bed large(chains(1000, 10, filter), 1);
  const Bed idle(chains(100, 10, filter), 1, false);
  const auto edit_tenths = [&] {
    double seconds = 0;
    for (Bed& tenth : tenths) seconds += tenth.edit();
    return seconds;
  };
  const auto edit_again = [&] {
    small.edit();
    return small.edit();
  };
  const auto times = median_seconds({small.processing(4), idle.processing(4), edit_tenths,
                                     [&] { return large.edit(); }, edit_again},
                                    21);
  report.table("Time of an edit for each node, 10,000 filters against 1,000");
  // Exactly linear is 1. Anything quadratic would give 10.
  report.at_most("With neither graph in the cache", times[3] / times[2], 1.5);
  report.note("With the small graph still in the cache", times[3] / times[4] / 10);
  report.amount("The whole edit of 10,000", times[3] * 1e3, "ms");
  report.table("Time of 1,000 filters");
  report.note("With no sound to work on, against with sound", times[1] / times[0]);
}

}  // namespace orchard::bench
