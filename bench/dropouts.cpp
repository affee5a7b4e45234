// The slowest blocks of a real audio thread, while the patch is edited, reloaded and played again.
#include <fmt/core.h>

#include <algorithm>
#include <atomic>
#include <chrono>
#include <cmath>
#include <thread>

#include "core/float_mode.hpp"
#include "files/atomic_file.hpp"
#include "files/private_folder.hpp"
#include "platform/system.hpp"
#include "players.hpp"

namespace orchard::bench {
namespace {

using namespace std::chrono_literals;

constexpr int live_documents = 8;
constexpr int live_frames = 128;  // in a block
constexpr std::chrono::duration<double> block_time(live_frames / double{sample_rate});
constexpr int blocks_in_turn = 375;
// Each turn starts with blocks that are not counted, in which the fades of the last turn end.
constexpr int settling_blocks = 16;
constexpr int blocks_between_changes = 19;

enum class Change { add, play, remove, reload };
Change change_of(int count) { return static_cast<Change>(count % 4); }
int document_to_change(int count) { return count / 4 % live_documents; }

std::string saw_document(int count) {
  return document(fmt::format("instr 1\naout moogladder vco2(0.05, {}), 1500, 0.5\n"
                              "outs aout, aout\nendin",
                              100 + count % 101),
                  "i1 0 z");
}

/// The time that each block of one side took.
class BlockTimes {
 public:
  /// Plays one turn of `host` in real time on a new thread, while the calling thread runs
  /// `meanwhile` every 2 ms. Both are given the block's number, which is negative while it settles.
  template <typename Host>
  void take_turn(Host& host, const std::function<void(int)>& meanwhile) {
    std::atomic<int> now = -settling_blocks;
    seconds_.reserve(seconds_.size() + blocks_in_turn);
    const std::jthread audio([&] {
      ask_for_real_time_priority();
      const auto start = std::chrono::steady_clock::now();
      for (int i = now; i < blocks_in_turn; now = ++i) {
        std::this_thread::sleep_until(start + (i + settling_blocks) * block_time);
        const double took = seconds_of([&] { host.process(i); });
        if (i >= 0) seconds_.push_back(took);
        if (!host.is_sounding()) ++silent_blocks_;
      }
    });
    for (; now < blocks_in_turn; std::this_thread::sleep_for(2ms)) meanwhile(now);
  }

  [[nodiscard]] int silent_blocks() const { return silent_blocks_; }

  [[nodiscard]] double quantile(double share) {
    std::ranges::sort(seconds_);
    return seconds_[static_cast<std::size_t>(share * static_cast<double>(seconds_.size() - 1))];
  }

 private:
  std::vector<double> seconds_;
  int silent_blocks_ = 0;
};

/// Whether the samples are finite, and not all 0.
template <typename Sample>
bool is_audible(const Sample* samples, int count) {
  double sum = 0;
  for (int i = 0; i < count; ++i) sum += std::abs(samples[i]);
  return std::isfinite(sum) && sum > 0;
}

/// The documents as nodes of one patch.
class OrchardHost {
 public:
  OrchardHost() {
    std::string nodes;
    std::string wires;
    for (int i = 0; i < live_documents; ++i) {
      must(write_file(folder_->path() / fmt::format("d{}.csd", i), saw_document(i)));
      nodes += fmt::format(R"("d{0}": {{"type": "csd", "file": "d{0}.csd"}},)", i);
      wires += fmt::format(R"(["d{}.out", "output.in"],)", i);
    }
    must(write_file(patch_, fmt::format(R"({{"orchard": 1, "nodes": {{{}}}, "connections": [{}]}})",
                                        nodes, wires)));
    must(engine_->load(patch_));
    pump();
  }

  void process(int /*block*/) { engine_->process({}, audio_.channels(), live_frames); }

  void pump() {
    for (const Message& message : engine_->pump()) {
      if (message.level == Level::error) throw std::runtime_error(to_string(message.what));
    }
  }

  void change() {
    const int which = document_to_change(changes_);
    switch (change_of(changes_++)) {
      case Change::add:
        return must(engine_->apply(fmt::format(R"({{"op": "batch", "commands": [
            {{"op": "add", "node": "extra", "type": "filter"}},
            {{"op": "connect", "from": "d{}.out", "to": "extra.in"}},
            {{"op": "connect", "from": "extra.out", "to": "output.in"}}]}})",
                                               which)));
      case Change::play:
        return must(
            engine_->apply(fmt::format(R"({{"op": "trigger", "port": "d{}.play"}})", which)));
      case Change::remove:
        return must(engine_->apply(R"({"op": "remove", "node": "extra"})"));
      case Change::reload:
        must(write_file(folder_->path() / fmt::format("d{}.csd", which), saw_document(changes_)));
        return must(engine_->load(patch_));
    }
  }

  [[nodiscard]] int changes() const { return changes_; }
  [[nodiscard]] bool is_sounding() const {
    return is_audible(audio_[0], live_frames) && is_audible(audio_[1], live_frames);
  }
  [[nodiscard]] Output output() const { return output_of(*engine_); }

 private:
  std::unique_ptr<PrivateFolder> folder_ = must(PrivateFolder::create());
  std::filesystem::path patch_ = folder_->path() / "bench.orchard";
  std::unique_ptr<Engine> engine_ = must(Engine::create({.has_input = false}));
  AudioBuffer audio_{2, live_frames};
  int changes_ = 0;
};

/// The documents in stock Csound, under a host that compiles on the audio thread at each Play or
/// reload. This host is not charged for edits to the graph, or for freeing what it replaces.
class PlainHost {
 public:
  PlainHost() {
    for (int i = 0; i < live_documents; ++i)
      playing_.push_back(std::make_unique<StockCsound>(saw_document(i)));
  }

  void process(int block) {
    const FlushDenormals flush;
    if (block >= 0 && block % blocks_between_changes == 0) {
      const int which = document_to_change(changes_);
      const Change change = change_of(changes_++);
      if (change == Change::play || change == Change::reload) {
        replaced_.push_back(
            std::exchange(playing_[which], std::make_unique<StockCsound>(saw_document(changes_))));
      }
    }
    for (const auto& csound : playing_) csound->perform(live_frames / period_frames);
  }

  [[nodiscard]] bool is_sounding() const {
    return std::ranges::all_of(playing_, [](const auto& csound) {
      return is_audible(csoundGetSpout(csound->get()), 2 * period_frames);
    });
  }

  [[nodiscard]] Output output() const {
    return {"Csound", [this] {
              Samples mix;
              for (const auto& csound : playing_) {
                const Samples block = output_of(*csound).next_block();
                mix.resize(block.size());
                for (std::size_t i = 0; i < mix.size(); ++i) mix[i] += block[i];
              }
              return mix;
            }};
  }

  void free_replaced() { replaced_.clear(); }

 private:
  std::vector<std::unique_ptr<StockCsound>> replaced_;
  std::vector<std::unique_ptr<StockCsound>> playing_;
  int changes_ = 0;
};

void measure_dropouts() {
  OrchardHost hosted;
  PlainHost plain;
  // The hosts change at different moments and only Orchard fades, so their samples can match only
  // until the first change. After that, every block must have sound.
  expect_same(plain.output(), {hosted.output()}, blocks_in_second);
  hosted.pump();

  BlockTimes alone;
  BlockTimes changing;
  BlockTimes compiling;
  for (int turn = 0; turn < 27; ++turn) {
    alone.take_turn(hosted, [&](int) { hosted.pump(); });
    int due = 0;
    changing.take_turn(hosted, [&](int block) {
      if (block >= due) {
        hosted.change();
        due += blocks_between_changes;
      }
      hosted.pump();
    });
    compiling.take_turn(plain, [](int) {});
    plain.free_replaced();
  }

  const std::vector<std::pair<std::string, BlockTimes*>> sides{
      {"alone", &alone}, {"changing", &changing}, {"compiling", &compiling}};
  for (const auto& [name, times] : sides) {
    expect(times->silent_blocks() == 0,
           fmt::format("{} blocks of the side '{}' are silent", times->silent_blocks(), name));
  }
  for (const auto& [name, times] : sides) {
    for (const auto& [which, share] : {std::pair("median", 0.5), {"tail", 0.999}, {"worst", 1}}) {
      report(fmt::format("{}_{}", name, which), 100 * times->quantile(share) / block_time.count());
    }
  }
  report("changes", hosted.changes());
  report("tail", changing.quantile(0.999) / changing.quantile(0.5));
  report("tail_against_compiling", changing.quantile(0.999) / compiling.quantile(0.999));
}

}  // namespace

void add_dropouts(Benchmarks& all) { all["dropouts"] = measure_dropouts; }

}  // namespace orchard::bench
