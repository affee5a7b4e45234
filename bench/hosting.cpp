// What the csd node adds to Csound's own time, and what it takes out of the block.
#include <fmt/core.h>

#include <array>
#include <cmath>

#include "core/audio_buffer.hpp"
#include "stock.hpp"

namespace orchard::bench {
namespace {

constexpr int block_frames = 128;
constexpr int periods_in_block = block_frames / 32;
constexpr int blocks = 500;

/// A light wind, so that the host's share shows: two noises, two filters and twelve channels.
std::string wind() {
  std::string orchestra = "instr 1\n";
  for (int i = 0; i < 8; ++i) orchestra += fmt::format("k{0} chnget \"In Control {0}\"\n", i);
  orchestra +=
      "kgain port 0.5 + k0, 0.05\nkcutoff = 50 + oscili:k(30, 0.1) + k1\n"
      "outs tone(pinker(), kcutoff) * kgain, tone(pinker(), kcutoff) * kgain\n";
  for (int i = 0; i < 4; ++i)
    orchestra += fmt::format("chnset k{}, \"Out Control {}\"\n", i + 4, i);
  return document(orchestra + "endin", "i1 0 z");
}

double moving_value(int step) { return (step % 100) * 0.01; }

/// Every input is given a new value every `interval` frames, and every output read every block.
Trial hosted(Engine& engine, int interval) {
  std::vector<Event> events;
  std::vector<PortId> outputs;
  for (int frame = 0; frame < block_frames; frame += interval) {
    for (int i = 0; i < 8; ++i) {
      events.push_back(
          Event::set(frame, must(engine.find_port(fmt::format("In Control {}", i))), 0));
    }
  }
  outputs.reserve(4);
  for (int i = 0; i < 4; ++i)
    outputs.push_back(must(engine.find_port(fmt::format("Out Control {}", i))));
  const auto audio = std::make_shared<AudioBuffer>(2, block_frames);
  return [=, &engine]() mutable {
    double sum = 0;
    const Frame shift = engine.now() - events.front().frame;
    for (Event& event : events) event.frame += shift;
    const double seconds = seconds_of([&] {
      for (int block = 0; block < blocks; ++block) {
        for (Event& event : events) event.value = moving_value(block);
        engine.process({}, audio->channels(), block_frames, events);
        for (Event& event : events) event.frame += block_frames;
        for (const PortId port : outputs) sum += engine.value(port).value_or(0);
      }
    });
    if (std::abs(sum - 4 * blocks * 0.495) > 1e-6 || (*audio)[1][5] == 0) {
      throw std::runtime_error("the node did not do the work that was timed");
    }
    return seconds;
  };
}

Trial by_name(const StockCsound& csound) {
  std::vector<std::string> names;
  names.reserve(12);
  for (int i = 0; i < 12; ++i)
    names.push_back(fmt::format("{} Control {}", i < 8 ? "In" : "Out", i % 8));
  return [names, &csound] {
    return seconds_of([&] {
      for (int period = 0; period < blocks * periods_in_block; ++period) {
        for (int i = 0; i < 8; ++i)
          csoundSetControlChannel(csound.get(), names[i].c_str(), moving_value(period));
        csound.perform(1);
        for (int i = 8; i < 12; ++i)
          csoundGetControlChannel(csound.get(), names[i].c_str(), nullptr);
      }
    });
  };
}

void steady_cost(Report& report) {
  const StockCsound bare(wind());
  const StockCsound named(wind());
  const auto engine = engine_for("wind.csd", wind(), {});
  const auto times =
      median_seconds({[&] { return seconds_of([&] { bare.perform(blocks * periods_in_block); }); },
                      hosted(*engine, block_frames), hosted(*engine, 32), by_name(named)},
                     401);
  report.table(fmt::format("Time, against a bare `csoundPerformKsmps` loop ({:.0f} ns a period)",
                           times[0] * 1e9 / (blocks * periods_in_block)));
  report.at_most("The node, with every input changing every block", times[1] / times[0], 1.08);
  report.headline("Hosting a document", "bare libcsound");
  report.note("The node, with every input changing every period", times[2] / times[0]);
  report.note("Csound's channels by name every period, with no audio copied", times[3] / times[0]);
}

void first_block(Report& report) {
  const std::string saw = document("instr 1\nasaw vco2 0.2, 220\nouts asaw, asaw\nendin", "i1 0 1");
  const auto engine = engine_for("saw.csd", saw, {.autoplay = false});
  const PortId play = must(engine->find_port("play"));
  const AudioBuffer audio(2, block_frames);
  const auto in_block = [&] {
    std::optional<StockCsound> csound;
    return seconds_of([&] { csound.emplace(saw).perform(periods_in_block); });
  };
  const auto with_spare = [&] {
    const std::array events{Event::trigger(engine->now(), play)};
    const double seconds =
        seconds_of([&] { engine->process({}, audio.channels(), block_frames, events); });
    if (must(engine->read_node("main")).late_plays > 0 || audio[0][5] == 0)
      throw std::runtime_error("the Play was not heard");
    engine->pump();
    return seconds;
  };
  const auto times = median_seconds({in_block, with_spare}, 51);
  report.table(fmt::format("Time, against compiling in the block ({:.1f} ms)", times[0] * 1e3));
  report.at_most("A block with a Play and a first `vco2` note", times[1] / times[0], 0.1);
}

}  // namespace

void hosting(Report& report) {
  steady_cost(report);
  first_block(report);
}

}  // namespace orchard::bench
