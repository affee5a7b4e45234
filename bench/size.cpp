// The memory that each document, voice or node takes, and what each costs when there are ten times
// as many.
#include <fmt/core.h>
#include <malloc.h>
#include <unistd.h>

#include <fstream>
#include <optional>

#include "core/float_mode.hpp"
#include "files/atomic_file.hpp"
#include "files/private_folder.hpp"
#include "game.hpp"
#include "workloads.hpp"

namespace orchard::bench {
namespace {

/// Some number of things that are playing. The functions own them.
struct Population {
  std::function<void()> process_block;
  std::function<void()> check_output;  ///< must be called before `process_block` is
};

using StartPopulation = std::function<Population(int count)>;

constexpr int size_checked_blocks = 32;

/// Compares `output` with `gain` times a document in stock Csound, from period `first_period` on.
void expect_as_csound(const Output& output, const std::string& text, int first_period,
                      double gain = 1) {
  const StockCsound stock(text);
  stock.perform(first_period);
  expect_same(scaled(output_of(stock), gain), {output}, size_checked_blocks);
}

std::string tone_document() {
  return document("instr 1\naout tone oscili(0.01, 220), 2000\nouts aout, aout\nendin", "i1 0 z");
}

/// Plays one block too, since a document's spare instance is made only once it has started.
Population start_patch(const std::string& patch,
                       const std::function<void(const PatchPlayer&)>& check) {
  const auto player = std::make_shared<PatchPlayer>(patch);
  player->process(1);
  player->engine().pump();
  return {[player] { player->process(1); }, [player, check] { check(*player); }};
}

Population start_documents(int count, const std::string& path) {
  return start_patch(chains(count, 1, fmt::format(R"({{"type": "csd", "file": "{}"}})", path)),
                     [count](const PatchPlayer& player) {
                       expect_as_csound(output_of(player.engine()), tone_document(), block_periods,
                                        count);
                     });
}

Population start_opcode_nodes(int count) {
  return start_patch(patch_of(OpcodeVoice::light(), count), [count](const PatchPlayer& player) {
    expect_as_csound(output_of(player.engine(), Input::none, 1),
                     document_of(OpcodeVoice::light(), count), block_periods);
  });
}

Population start_filters(int count) {
  const int branches = count / 10;
  const std::string filter = R"({"type": "filter"})";
  return start_patch(chains(branches, 10, filter), [branches, filter](const PatchPlayer& player) {
    const PatchPlayer chain(chains(1, 10, filter));
    chain.process(1);
    // Adding a thousand equal floats rounds the same way each time, so the limit is wider.
    expect_same(scaled(chain.output("one chain"), branches), {player.output("the graph")},
                size_checked_blocks, -80);
  });
}

/// Stock Csound is what the others are compared with, so it is only checked for sound.
Population start_stock(const std::string& text, int instances) {
  const auto all = std::make_shared<std::vector<std::optional<StockCsound>>>(instances);
  // Csound makes its notes in the first period.
  for (auto& csound : *all) csound.emplace(text).perform(1);
  return {[all] {
            const FlushDenormals flush;
            for (const auto& csound : *all) csound->perform(block_periods);
          },
          [all] {
            for (const auto& csound : *all)
              expect_sound("Csound", record(output_of(*csound), size_checked_blocks), 1);
          }};
}

Population start_pool(int count) {
  const auto game = std::make_shared<Game>("3600", count, 0);
  for (int i = 0; i < count; ++i) game->spawn();
  for (int block = 0; block < 2; ++block) game->process();
  return {[game] {
            game->move();
            game->process();
          },
          [game, count] {
            game->expect_voices(count);
            expect_sound("the pool", record(game->output(), size_checked_blocks));
          }};
}

Population start_opcode_objects(int count) {
  const OpcodeFactory factory = must(OpcodeFactory::create());
  const auto voices = std::make_shared<std::vector<VoiceObjects>>(count);
  for (int i = 0; i < count; ++i) (*voices)[i] = objects_of(OpcodeVoice::light(), i, factory);
  return {[voices] {
            const FlushDenormals flush;
            for (int period = 0; period < block_periods; ++period) {
              for (const VoiceObjects& voice : *voices) perform(voice);
            }
          },
          [voices, count] {
            expect_as_csound(output_of(*voices), document_of(OpcodeVoice::light(), count), 0);
          }};
}

struct MemoryUse {
  double allocated_bytes;
  double resident_bytes;
};

double heap_bytes() {
  const auto heap = mallinfo2();
  return static_cast<double>(heap.uordblks + heap.hblkhd);
}

MemoryUse memory_now() {
  malloc_trim(0);
  double total_pages = 0;
  double resident_pages = 0;
  std::ifstream("/proc/self/statm") >> total_pages >> resident_pages;
  return {heap_bytes(), resident_pages * static_cast<double>(sysconf(_SC_PAGESIZE))};
}

MemoryUse memory_of(const StartPopulation& start, int count) {
  const MemoryUse before = memory_now();
  const Population population = start(count);
  for (int block = 0; block < 100; ++block) population.process_block();
  const MemoryUse after = memory_now();
  return {after.allocated_bytes - before.allocated_bytes,
          after.resident_bytes - before.resident_bytes};
}

/// Reports the time for each thing among ten times `usual`, against that among `usual`.
void measure_time_growth(const StartPopulation& start, int usual) {
  Population small;
  Population large;
  const auto loading = [&](Population& population, int count) -> TimedRun {
    return [&, count] {
      population = {};
      return seconds_of([&] { population = start(count); });
    };
  };
  const auto loads = median_seconds({loading(small, usual), loading(large, 10 * usual)}, 3);
  small.check_output();
  large.check_output();
  const auto processing = [](const Population& population, int blocks) -> TimedRun {
    return [&, blocks] {
      return seconds_of([&] {
        for (int i = 0; i < blocks; ++i) population.process_block();
      });
    };
  };
  const auto times = median_seconds({processing(small, 40), processing(large, 4)}, 21);
  report("processing", times[1] / times[0]);
  report("loading", loads[1] / loads[0] / 10);
}

void measure_size(const StartPopulation& start, int usual) {
  measure_time_growth(start, usual);
  // Taking the difference between two sizes leaves out fixed costs, such as the engine itself.
  const MemoryUse few = memory_of(start, usual);
  const MemoryUse many = memory_of(start, 10 * usual);
  const int added = 9 * usual;
  report("resident_kb", (many.resident_bytes - few.resident_bytes) / added / 1000);
  report("allocated_kb", (many.allocated_bytes - few.allocated_bytes) / added / 1000);
}

void measure_heap_growth() {
  const OpcodeFactory factory = must(OpcodeFactory::create());
  const auto heap_after_making = [&](int count) {
    // Between them, these opcodes take memory in each of the ways that Csound has.
    const std::array<std::array<const char*, 3>, 5> kinds{{{"linseg", "a", "iii"},
                                                           {"comb", "a", "aki"},
                                                           {"adsr", "k", "iiii"},
                                                           {"fillarray", "k[]", "iii"},
                                                           {"moogladder", "a", "akk"}}};
    for (int i = 0; i < count; ++i) {
      const auto& [name, out, in] = kinds[i % kinds.size()];
      const auto opcode = must(factory.make(name, out, in));
      for (int input = 0; in[input] != '\0'; ++input) must(opcode->set(input, 0.002));
      must(opcode->init(1));
      if (!opcode->perform()) throw WrongOutput("an opcode does not perform");
    }
    return heap_bytes();
  };
  const double before = heap_after_making(1000);
  report("growth", heap_after_making(1000000) / before);
}

}  // namespace

void add_size(Benchmarks& all) {
  all["size/documents"] = [] {
    const auto folder = must(PrivateFolder::create());
    const std::string path = (folder->path() / "tone.csd").string();
    must(write_file(path, tone_document()));
    measure_size([&](int count) { return start_documents(count, path); }, 10);
  };
  all["size/instances"] = [] {
    measure_size([](int count) { return start_stock(tone_document(), count); }, 10);
  };
  all["size/pool"] = [] { measure_size(start_pool, 30); };
  all["size/nodes"] = [] { measure_size(start_opcode_nodes, 100); };
  all["size/objects"] = [] { measure_size(start_opcode_objects, 100); };
  all["size/notes"] = [] {
    measure_size([](int count) { return start_stock(document_of(OpcodeVoice::light(), count), 1); },
                 100);
  };
  all["size/filters"] = [] { measure_size(start_filters, 1000); };
  all["size/heap"] = measure_heap_growth;
}

}  // namespace orchard::bench
