// How the cost of an edit grows with the size of a graph, and what idle nodes cost.
#include <fmt/core.h>

#include <algorithm>

#include "workloads.hpp"

namespace orchard::bench {
namespace {

std::string filter_chains(int branches) { return chains(branches, 10, R"({"type": "filter"})"); }

/// Equal chains of ten filters, with one wire that is made and cut in turn.
class EditedGraph {
 public:
  explicit EditedGraph(int branches) : player_(filter_chains(branches)), branches_(branches) {
    player_.process(32);
  }

  /// Makes the wire or cuts it, and returns the seconds that the control thread took.
  double edit() {
    is_wired_ = !is_wired_;
    const std::string command =
        fmt::format(R"({{"op": "{}", "from": "n0-0.out", "to": "n1-1.in"}})",
                    is_wired_ ? "connect" : "disconnect");
    const double seconds = seconds_of([&] { must(player_.engine().apply(command)); });
    // The wire's fade ends in these blocks, and what the edit replaced is freed.
    for (int turn = 0; turn < 2; ++turn) {
      player_.process(3);
      player_.engine().pump();
    }
    return seconds;
  }

  /// The filters are linear, so the graph must sound as one chain times the number of branches,
  /// and the wire adds one chain more. Among 1,000 branches, a lost edit is an error of -60 dB.
  void check() const {
    const PatchPlayer chain(filter_chains(1));
    const Output expected = scaled(chain.output("one chain"), branches_ + (is_wired_ ? 1 : 0));
    const Output actual = player_.output("the edited graph");
    // The filters first forget their different pasts.
    for (const Output& output : {expected, actual}) record(output, 8);
    expect_same(expected, {actual}, 8, -80);
  }

  [[nodiscard]] const PatchPlayer& player() const { return player_; }

 private:
  PatchPlayer player_;
  int branches_;
  bool is_wired_ = false;
};

void measure_graph() {
  // Ten graphs of 1,000 nodes, edited in turn, fill the caches as one graph of 10,000 does.
  std::vector<EditedGraph> tenths;
  tenths.reserve(10);
  for (int i = 0; i < 10; ++i) tenths.emplace_back(100);
  EditedGraph& small = tenths.front();
  EditedGraph large(1000);
  const PatchPlayer idle(filter_chains(100), 1, false);
  idle.process(32);
  const auto edit_tenths = [&] {
    double seconds = 0;
    for (EditedGraph& tenth : tenths) seconds += tenth.edit();
    return seconds;
  };
  const auto edit_while_cached = [&] {
    small.edit();
    return small.edit();
  };
  const auto times = median_seconds({small.player().timed_run(4), idle.timed_run(4), edit_tenths,
                                     [&] { return large.edit(); }, edit_while_cached},
                                    21);
  for (const EditedGraph& tenth : tenths) tenth.check();
  for (EditedGraph* edited : {&small, &large}) {
    edited->check();
    edited->edit();
    edited->check();
  }
  expect(std::ranges::count(idle.last_block(), 0.) == 2 * block_frames,
         "the graph that has no input is not silent");
  // An edit whose cost is linear gives 1, and one whose cost is quadratic gives 10.
  report("cached", times[3] / times[4] / 10);
  report("uncached", times[3] / times[2]);
  report("edit_ms", times[3] * 1e3);
  report("idle", times[1] / times[0]);
}

}  // namespace

void add_graph(Benchmarks& all) { all["graph"] = measure_graph; }

}  // namespace orchard::bench
