// What threads gain, what idle nodes cost, and how cost grows with the size of a graph.
#include <fmt/core.h>

#include <utility>

#include "core/audio_buffer.hpp"
#include "stock.hpp"

namespace orchard::bench {
namespace {

constexpr int block_frames = 256;

/// `branches` chains of `length` nodes of one kind, from the input to the output.
std::string chains(int branches, int length, const std::string& node) {
  std::string nodes;
  std::string wires;
  for (int branch = 0; branch < branches; ++branch) {
    std::string last = "input";
    for (int i = 0; i < length; ++i) {
      const std::string name = fmt::format("n{}-{}", branch, i);
      nodes += fmt::format(R"("{}": {},)", name, node);
      wires += fmt::format(R"(["{}.out", "{}.in"],)", std::exchange(last, name), name);
    }
    wires += fmt::format(R"(["{}.out", "output.in"],)", last);
  }
  return fmt::format(R"({{"orchard": 1, "nodes": {{{}}}, "connections": [{}]}})", nodes, wires);
}

/// An engine with noise at its input, or with nothing.
class Bed {
 public:
  Bed(const std::string& patch, int threads, bool has_sound = true)
      : engine_(engine_for("bench.orchard", patch,
                           {.block_multiple = block_frames, .threads = threads})),
        input_(has_sound ? 2 : 0, block_frames) {
    for (float* channel : input_.channels()) {
      for (int i = 0; i < block_frames; ++i) channel[i] = static_cast<float>(i * 7919 % 101) / 1000;
    }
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

 private:
  std::unique_ptr<Engine> engine_;
  bool is_wired_ = false;
  AudioBuffer input_;
  AudioBuffer output_{2, block_frames};
};

double two_threads_against_one(const std::string& patch, int blocks, int rounds) {
  const Bed one(patch, 1);
  const Bed two(patch, 2);
  const auto times = median_seconds({one.processing(blocks), two.processing(blocks)}, rounds);
  return times[1] / times[0];
}

}  // namespace

void graph(Report& report) {
  const auto folder = must(PrivateFolder::create());
  const std::string ladder = (folder->path() / "ladder.csd").string();
  must(write_file(
      ladder,
      document("instr 1\naout moogladder inch(1), 1500, 0.5\nouts aout, aout\nendin", "i1 0 z")));
  const std::string filter = R"({"type": "filter"})";

  report.table("Two threads against one");
  report.at_least("speed on 16 heavy branches (a moogladder document each)",
                  1 / two_threads_against_one(
                          chains(16, 1, R"({"type": "csd", "file": ")" + ladder + "\"}"), 40, 41),
                  1.7);
  report.at_most("time on a light graph (4 branches of 2 gains)",
                 two_threads_against_one(chains(4, 2, R"({"type": "gain"})"), 2000, 201), 1.05);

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
  const auto times = median_seconds({small.processing(4), large.processing(4), edit_tenths,
                                     [&] { return large.edit(); }, idle.processing(4), edit_again},
                                    21);
  report.table(
      fmt::format("10,000 filters against 1,000, for each node (an edit of 10,000 takes {:.1f} ms)",
                  times[3] * 1e3));
  // Exactly linear is 1. Anything quadratic would give 10.
  report.at_most("processing", times[1] / times[0] / 10, 1.5);
  report.at_most("editing, with neither graph in cache", times[3] / times[2], 1.5);
  report.note("editing, with the small graph still in cache", times[3] / times[5] / 10);
  report.table("1,000 filters with no sound to work on, against the same with sound");
  report.note("processing", times[4] / times[0]);
}

}  // namespace orchard::bench
