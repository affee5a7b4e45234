// What the csd node adds to Csound's own time, and what a Play costs the audio thread.
#include <fmt/core.h>

#include <array>
#include <optional>

#include "players.hpp"

namespace orchard::bench {
namespace {

constexpr int hosted_frames = 128;  // in a block
constexpr int hosted_periods = hosted_frames / period_frames;
constexpr int hosted_blocks = 500;  // in a timed run
constexpr int wind_inputs = 8;
constexpr int wind_outputs = 4;

/// A document that is light enough for the host's share of the time to show. It has two noises
/// and two filters, and copies its last four control inputs to its control outputs.
std::string wind(const std::string& noise) {
  std::string orchestra = "instr 1\n";
  for (int i = 0; i < wind_inputs; ++i)
    orchestra += fmt::format("k{0} chnget \"In Control {0}\"\n", i);
  orchestra += fmt::format(
      "kgain port 0.5 + k0, 0.05\nkcutoff = 50 + oscili:k(30, 0.1) + k1\n"
      "outs tone({0}, kcutoff) * kgain, tone({0}, kcutoff) * kgain\n",
      noise);
  for (int i = 0; i < wind_outputs; ++i)
    orchestra += fmt::format("chnset k{}, \"Out Control {}\"\n", i + 4, i);
  return document(orchestra + "endin", "i1 0 z");
}

double wind_input(int step, int input) { return (step % 100) * 0.01 + input * 0.001; }

/// The control outputs of the wind, as a host last read them.
using WindOutputs = std::array<double, wind_outputs>;

void expect_copied(const WindOutputs& outputs, int step) {
  for (int i = 0; i < wind_outputs; ++i)
    expect(outputs[i] == wind_input(step, i + 4), "a control output is not the latest input");
}

/// Plays the wind in Orchard. It gives every input a new value each `interval` frames, and reads
/// every output after each block.
class WindInOrchard {
 public:
  WindInOrchard(Engine& engine, int interval) : engine_(engine), interval_(interval) {
    for (int frame = 0; frame < hosted_frames; frame += interval) {
      for (int i = 0; i < wind_inputs; ++i) {
        events_.push_back(
            Event::set(frame, must(engine.find_port(fmt::format("In Control {}", i))), 0));
      }
    }
    for (int i = 0; i < wind_outputs; ++i)
      ports_[i] = must(engine.find_port(fmt::format("Out Control {}", i)));
  }

  double timed_run() {
    const double seconds = seconds_of([&] { play(hosted_blocks); });
    expect_copied(outputs_, step_ - 1);
    expect_sound("Orchard", interleaved(audio_, hosted_frames));
    return seconds;
  }

  /// The audio of one block, followed by the control outputs.
  Samples next_block() {
    play(1);
    Samples block = interleaved(audio_, hosted_frames);
    block.insert(block.end(), outputs_.begin(), outputs_.end());
    return block;
  }

 private:
  void play(int blocks) {
    Frame now = engine_.now();
    for (int block = 0; block < blocks; ++block, now += hosted_frames) {
      auto event = events_.begin();
      for (int offset = 0; offset < hosted_frames; offset += interval_, ++step_) {
        for (int i = 0; i < wind_inputs; ++i, ++event) {
          event->frame = now + offset;
          event->value = wind_input(step_, i);
        }
      }
      engine_.process({}, audio_.channels(), hosted_frames, events_);
      for (int i = 0; i < wind_outputs; ++i) outputs_[i] = engine_.value(ports_[i]).value_or(-1);
    }
  }

  Engine& engine_;
  int interval_;
  int step_ = 0;
  std::vector<Event> events_;
  std::array<PortId, wind_outputs> ports_{};
  WindOutputs outputs_{};
  AudioBuffer audio_{2, hosted_frames};
};

/// Plays the wind in stock Csound, and reaches its channels by name in every period.
class WindInCsound {
 public:
  WindInCsound(const std::string& text, int interval) : csound_(text), interval_(interval) {
    for (int i = 0; i < wind_inputs; ++i) input_names_[i] = fmt::format("In Control {}", i);
    for (int i = 0; i < wind_outputs; ++i) output_names_[i] = fmt::format("Out Control {}", i);
  }

  double timed_run() {
    const double seconds = seconds_of([&] {
      for (int period = 0; period < hosted_blocks * hosted_periods; ++period) play_period();
    });
    expect_copied(outputs_, step_);
    expect_sound("Csound", csound_.last_period());
    return seconds;
  }

  /// The audio of one block, followed by the control outputs.
  Samples next_block() {
    Samples block;
    for (int period = 0; period < hosted_periods; ++period) {
      play_period();
      for (const double sample : csound_.last_period()) block.push_back(sample);
    }
    block.insert(block.end(), outputs_.begin(), outputs_.end());
    return block;
  }

 private:
  void play_period() {
    if (frames_to_step_ == 0) {
      frames_to_step_ = interval_;
      ++step_;
    }
    frames_to_step_ -= period_frames;
    for (int i = 0; i < wind_inputs; ++i)
      csoundSetControlChannel(csound_.get(), input_names_[i].c_str(), wind_input(step_, i));
    csound_.perform(1);
    for (int i = 0; i < wind_outputs; ++i)
      outputs_[i] = csoundGetControlChannel(csound_.get(), output_names_[i].c_str(), nullptr);
  }

  StockCsound csound_;
  int interval_;
  int frames_to_step_ = 0;
  int step_ = -1;
  std::array<std::string, wind_inputs> input_names_;
  std::array<std::string, wind_outputs> output_names_;
  WindOutputs outputs_{};
};

/// No two `pinker` opcodes in a process give the same noise, so the sides are compared on a copy
/// of the wind that has `rand` in its place.
void compare_winds(int interval, int blocks) {
  const std::string text = wind("rand:a(1)");
  const auto engine = engine_for("wind.csd", text, {});
  WindInOrchard ours(*engine, interval);
  WindInCsound theirs(text, interval);
  expect_same({"Csound", [&] { return theirs.next_block(); }},
              {{"Orchard", [&] { return ours.next_block(); }}}, blocks, -120);
}

void measure_controls() {
  constexpr int rounds = 401;
  for (const int interval : {hosted_frames, period_frames})
    compare_winds(interval, rounds * hosted_blocks);

  const std::string text = wind("pinker()");
  const StockCsound bare(text);
  WindInCsound by_name(text, period_frames);
  const auto engine = engine_for("wind.csd", text, {});
  WindInOrchard every_block(*engine, hosted_frames);
  WindInOrchard every_period(*engine, period_frames);
  const auto times = median_seconds(
      {[&] { return seconds_of([&] { bare.perform(hosted_blocks * hosted_periods); }); },
       [&] { return every_block.timed_run(); }, [&] { return every_period.timed_run(); },
       [&] { return by_name.timed_run(); }},
      rounds);
  expect_sound("the bare loop", bare.last_period());
  report("bare_ns", times[0] * 1e9 / (hosted_blocks * hosted_periods));
  report("every_block", times[1] / times[0]);
  report("every_period", times[2] / times[0]);
  report("by_name", times[3] / times[0]);
}

void measure_play() {
  const std::string saw = document("instr 1\nasaw vco2 0.2, 220\nouts asaw, asaw\nendin", "i1 0 1");
  const auto engine = engine_for("saw.csd", saw, {.autoplay = false});
  const PortId play = must(engine->find_port("play"));
  // Only the first Play can match Csound, since each later one is mixed with the fade of the last.
  must(engine->send(Event::trigger(engine->now(), play)));
  const StockCsound reference(saw);
  expect_same(output_of(reference), {output_of(*engine)}, blocks_in_second);
  engine->pump();

  const AudioBuffer audio(2, hosted_frames);
  const auto compile_in_block = [&] {
    std::optional<StockCsound> csound;
    const double seconds = seconds_of([&] { csound.emplace(saw).perform(hosted_periods); });
    expect_sound("Csound", csound->last_period());
    return seconds;
  };
  const auto start_spare = [&] {
    const std::array events{Event::trigger(engine->now(), play)};
    const double seconds =
        seconds_of([&] { engine->process({}, audio.channels(), hosted_frames, events); });
    expect(must(engine->read_node("main")).late_plays == 0, "a Play had to wait for its instance");
    expect_sound("Orchard", interleaved(audio, hosted_frames));
    engine->pump();
    return seconds;
  };
  const auto times = median_seconds({compile_in_block, start_spare}, 51);
  report("compile_ms", times[0] * 1e3);
  report("time", times[1] / times[0]);
}

}  // namespace

void add_hosting(Benchmarks& all) {
  all["hosting/controls"] = measure_controls;
  all["hosting/play"] = measure_play;
}

}  // namespace orchard::bench
