// The slowest blocks of a real audio thread, while the patch is edited, reloaded and played again.
#include <fmt/core.h>

#include <algorithm>
#include <atomic>
#include <chrono>
#include <thread>

#include "core/audio_buffer.hpp"
#include "core/float_mode.hpp"
#include "platform/system.hpp"
#include "stock.hpp"

namespace orchard::bench {
namespace {

using namespace std::chrono_literals;

constexpr int documents = 8;
constexpr int block_frames = 128;
constexpr std::chrono::duration<double> block_time(block_frames / 48000.);
constexpr int blocks_in_turn = 375;
constexpr int turns = 27;
// What the turn before has left fading ends in these, and they are not counted.
constexpr int settling_blocks = 16;
constexpr int blocks_between_changes = 19;

enum class Change { add, play, remove, reload };
Change change_of(int count) { return static_cast<Change>(count % 4); }
int document_of(int count) { return count / 4 % documents; }

std::string voice(int count) {
  return document(fmt::format("instr 1\naout moogladder vco2(0.05, {}), 1500, 0.5\n"
                              "outs aout, aout\nendin",
                              100 + count % 101),
                  "i1 0 z");
}

/// The time of each block of one side.
class Blocks {
 public:
  /// One turn in real time, on a new thread. This one calls `meanwhile` every 2 ms. Both are given
  /// the number of the block, which is negative until it counts.
  void take_turn(const std::function<void(int)>& block, const std::function<void(int)>& meanwhile) {
    std::atomic<int> now = -settling_blocks;
    seconds_.reserve(seconds_.size() + blocks_in_turn);
    const std::jthread audio([&] {
      ask_for_real_time_priority();
      const auto start = std::chrono::steady_clock::now();
      for (int i = now; i < blocks_in_turn; now = ++i) {
        std::this_thread::sleep_until(start + (i + settling_blocks) * block_time);
        const double took = seconds_of([&] { block(i); });
        if (i >= 0) seconds_.push_back(took);
      }
    });
    for (; now < blocks_in_turn; std::this_thread::sleep_for(2ms)) meanwhile(now);
  }

  [[nodiscard]] double at(double share) {
    std::ranges::sort(seconds_);
    return seconds_[static_cast<std::size_t>(share * static_cast<double>(seconds_.size() - 1))];
  }

 private:
  std::vector<double> seconds_;
};

class Hosted {
 public:
  Hosted() {
    std::string nodes;
    std::string wires;
    for (int i = 0; i < documents; ++i) {
      must(write_file(folder_->path() / fmt::format("d{}.csd", i), voice(i)));
      nodes += fmt::format(R"("d{0}": {{"type": "csd", "file": "d{0}.csd"}},)", i);
      wires += fmt::format(R"(["d{}.out", "output.in"],)", i);
    }
    must(write_file(patch_, fmt::format(R"({{"orchard": 1, "nodes": {{{}}}, "connections": [{}]}})",
                                        nodes, wires)));
    must(engine_->load(patch_));
    pump();
  }

  void process() { engine_->process({}, audio_.channels(), block_frames); }

  void pump() {
    for (const Message& message : engine_->pump()) {
      if (message.level == Level::error) throw std::runtime_error(to_string(message.what));
    }
  }

  void change() {
    const int which = document_of(changes_);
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
        must(write_file(folder_->path() / fmt::format("d{}.csd", which), voice(changes_)));
        return must(engine_->load(patch_));
    }
  }

  [[nodiscard]] int changes() const { return changes_; }
  [[nodiscard]] bool is_sounding() const { return audio_[0][5] != 0; }

 private:
  std::unique_ptr<PrivateFolder> folder_ = must(PrivateFolder::create());
  std::filesystem::path patch_ = folder_->path() / "bench.orchard";
  std::unique_ptr<Engine> engine_ = must(Engine::create({.has_input = false}));
  AudioBuffer audio_{2, block_frames};
  int changes_ = 0;
};

/// A plain host, which compiles in the block at a Play or a reload. Its edits cost nothing, and
/// what it replaces is freed afterwards.
class Plain {
 public:
  Plain() {
    for (int i = 0; i < documents; ++i) playing_.push_back(std::make_unique<StockCsound>(voice(i)));
  }

  void process(int block) {
    const FlushDenormals float_mode;
    if (block >= 0 && block % blocks_between_changes == 0) {
      const int which = document_of(changes_);
      const Change change = change_of(changes_++);
      if (change == Change::play || change == Change::reload) {
        replaced.push_back(
            std::exchange(playing_[which], std::make_unique<StockCsound>(voice(changes_))));
      }
    }
    for (const auto& csound : playing_) csound->perform(block_frames / 32);
  }

  [[nodiscard]] bool is_sounding() const { return csoundGetSpout(playing_[0]->get())[10] != 0; }

  std::vector<std::unique_ptr<StockCsound>> replaced;

 private:
  std::vector<std::unique_ptr<StockCsound>> playing_;
  int changes_ = 0;
};

}  // namespace

void dropouts(Report& report) {
  Hosted hosted;
  Plain plain;
  Blocks calm;
  Blocks busy;
  Blocks compiling;
  for (int turn = 0; turn < turns; ++turn) {
    calm.take_turn([&](int) { hosted.process(); }, [&](int) { hosted.pump(); });
    int due = 0;
    busy.take_turn([&](int) { hosted.process(); },
                   [&](int block) {
                     if (block >= due) {
                       hosted.change();
                       due += blocks_between_changes;
                     }
                     hosted.pump();
                   });
    compiling.take_turn([&](int block) { plain.process(block); }, [](int) {});
    plain.replaced.clear();
  }
  if (!hosted.is_sounding() || !plain.is_sounding()) throw std::runtime_error("a side is silent");

  report.table("Time of a block, as a share of its length");
  for (const auto& [name, blocks] : {std::pair("Left alone", &calm),
                                     {"Under changes", &busy},
                                     {"Compiling in the block", &compiling}}) {
    for (const auto& [which, share] :
         {std::pair("median", 0.5), {"99.9th percentile", 0.999}, {"worst", 1}}) {
      report.amount(fmt::format("{}: {}", name, which),
                    100 * blocks->at(share) / block_time.count(), "%");
    }
  }
  report.table(fmt::format("Time of a block under {} edits, reloads and Plays", hosted.changes()));
  report.at_most("The 99.9th percentile, against the median", busy.at(0.999) / busy.at(0.5), 3);
  report.headline("99.9th-percentile block under edits, reloads and Plays", "the median block");
  report.note("The worst, against the median", busy.at(1) / busy.at(0.5));
  report.note("The 99.9th percentile, against that of compiling in the block",
              busy.at(0.999) / compiling.at(0.999));
  report.note("The worst, against that of compiling in the block", busy.at(1) / compiling.at(1));
}

}  // namespace orchard::bench
