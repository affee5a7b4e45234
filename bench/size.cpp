// The memory that each thing takes, and what each costs when there are ten times as many.
#include <fmt/core.h>
#include <malloc.h>
#include <unistd.h>

#include <fstream>

#include "core/audio_buffer.hpp"
#include "core/float_mode.hpp"
#include "game.hpp"
#include "workloads.hpp"

namespace orchard::bench {
namespace {

constexpr int block_frames = 256;

/// Computes a block of something, which lasts as long as the function does.
using Running = std::function<void()>;

struct Subject {
  std::string name;
  int usual;
  std::function<Running(int count)> start;
  std::optional<double> most_growth = {};  ///< of the time to process each
};

struct Memory {
  double allocated;
  double resident;
};

Memory memory_now() {
  malloc_trim(0);
  double pages = 0;
  std::ifstream("/proc/self/statm") >> pages >> pages;
  const auto heap = mallinfo2();
  return {static_cast<double>(heap.uordblks + heap.hblkhd),
          pages * static_cast<double>(sysconf(_SC_PAGESIZE))};
}

Memory memory_of(const Subject& subject, int count) {
  const Memory before = memory_now();
  const Running running = subject.start(count);
  for (int block = 0; block < 100; ++block) running();
  const Memory after = memory_now();
  return {after.allocated - before.allocated, after.resident - before.resident};
}

/// What is there for the first tenth, such as the engine itself, is left out.
Memory memory_for_each(const Subject& subject, int count) {
  const int few = count / 10;
  const Memory base = memory_of(subject, few);
  const Memory all = memory_of(subject, count);
  return {(all.allocated - base.allocated) / (count - few),
          (all.resident - base.resident) / (count - few)};
}

Running run_patch(const std::string& patch) {
  const std::shared_ptr engine =
      engine_for("bench.orchard", patch, {.block_multiple = block_frames});
  const auto input = std::make_shared<AudioBuffer>(noise(2, block_frames));
  const auto output = std::make_shared<AudioBuffer>(2, block_frames);
  // A document's spare is made once it has started.
  engine->process(input->view(), output->channels(), block_frames);
  engine->pump();
  return [=] {
    engine->process(input->view(), output->channels(), block_frames);
    if ((*output)[0][9] == 0) throw std::runtime_error("a patch is silent");
  };
}

Running run_stock(const std::string& text, int instances) {
  const auto all = std::make_shared<std::vector<std::optional<StockCsound>>>(instances);
  // Notes are made in the first period.
  for (auto& csound : *all) csound.emplace(text).perform(1);
  return [=] {
    const FlushDenormals float_mode;
    for (const auto& csound : *all) csound->perform(block_frames / 32);
  };
}

Running run_pool(int count) {
  const auto game = std::make_shared<Game>("3600", count, 0);
  for (int i = 0; i < count; ++i) game->spawn();
  for (int block = 0; block < 2; ++block) game->process();
  game->expect_voices(count);
  return [=] {
    game->move();
    game->process();
  };
}

Running run_objects(int count) {
  const auto factory = std::make_shared<OpcodeFactory>(must(OpcodeFactory::create()));
  const auto voices = std::make_shared<std::vector<VoiceObjects>>(count);
  for (VoiceObjects& voice : *voices) voice = objects_of(Voice::light(), *factory);
  return [factory, voices] {
    const FlushDenormals float_mode;
    for (int done = 0; done < block_frames; done += 32) {
      for (const VoiceObjects& voice : *voices) {
        for (const auto& opcode : voice) {
          if (!opcode->perform()) throw std::runtime_error("an opcode does not perform");
        }
      }
    }
  };
}

struct Growth {
  double processing;
  double loading;
};

Growth growth_of(const Subject& subject) {
  Running small;
  Running large;
  const auto loading = [&](Running& running, int count) -> Trial {
    return [&, count] {
      running = {};
      return seconds_of([&] { running = subject.start(count); });
    };
  };
  const auto loads =
      median_seconds({loading(small, subject.usual), loading(large, 10 * subject.usual)}, 3);
  const auto processing = [](const Running& running, int blocks) -> Trial {
    return [&, blocks] {
      return seconds_of([&] {
        for (int i = 0; i < blocks; ++i) running();
      });
    };
  };
  const auto times = median_seconds({processing(small, 40), processing(large, 4)}, 21);
  return {times[1] / times[0], loads[1] / loads[0] / 10};
}

double heap_growth() {
  const OpcodeFactory factory = must(OpcodeFactory::create());
  // Between them, these take memory in each of the ways that Csound has.
  const auto cycle = [&](int count) {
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
      if (!opcode->perform()) throw std::runtime_error("an opcode does not perform");
    }
    const auto heap = mallinfo2();
    return static_cast<double>(heap.uordblks + heap.hblkhd);
  };
  const double before = cycle(1000);
  return cycle(1000000) / before;
}

}  // namespace

void size(Report& report) {
  const auto folder = must(PrivateFolder::create());
  const auto path = folder->path() / "tone.csd";
  const std::string tone =
      document("instr 1\naout tone oscili(0.01, 220), 2000\nouts aout, aout\nendin", "i1 0 z");
  must(write_file(path, tone));
  const std::string node = fmt::format(R"({{"type": "csd", "file": "{}"}})", path.string());
  const std::vector<Subject> subjects{
      {"Documents, each with its spare", 10, [&](int n) { return run_patch(chains(n, 1, node)); }},
      {"Documents in stock Csound", 10, [&](int n) { return run_stock(tone, n); }},
      {"Voices of a binaural pool", 30, run_pool},
      {"Three-opcode voices as nodes", 100,
       [](int n) { return run_patch(patch_of(Voice::light(), n)); }},
      {"Three-opcode voices as objects", 100, run_objects},
      {"Three-opcode notes in stock Csound", 100,
       [](int n) { return run_stock(document_of(Voice::light(), n), 1); }},
      {"`filter` nodes", 1000,
       [](int n) { return run_patch(chains(n / 10, 10, R"({"type": "filter"})")); }, 1.5}};

  std::vector<Memory> memories;
  std::vector<Growth> growths;
  for (const Subject& subject : subjects) {
    growths.push_back(growth_of(subject));
    memories.push_back(memory_for_each(subject, 10 * subject.usual));
  }
  for (const auto& [title, kind] : {std::pair("Resident memory for each", &Memory::resident),
                                    {"Memory allocated for each", &Memory::allocated}}) {
    report.table(title);
    for (std::size_t i = 0; i < subjects.size(); ++i)
      report.amount(subjects[i].name, memories[i].*kind / 1000, "kB");
  }
  for (const auto& [verb, kind] :
       {std::pair("process", &Growth::processing), {"load", &Growth::loading}}) {
    report.table(fmt::format("Time to {} each, at ten times the usual size", verb));
    for (std::size_t i = 0; i < subjects.size(); ++i) {
      const Subject& subject = subjects[i];
      const std::string row =
          fmt::format("{}: {} against {}", subject.name, 10 * subject.usual, subject.usual);
      if (subject.most_growth && kind == &Growth::processing) {
        report.at_most(row, growths[i].*kind, *subject.most_growth);
      } else {
        report.note(row, growths[i].*kind);
      }
    }
  }
  report.table("Heap in use after opcodes are made and destroyed");
  report.at_most("A million, against a thousand", heap_growth(), 1.001);
}

}  // namespace orchard::bench
