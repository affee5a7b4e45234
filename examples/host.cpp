// The least that a host does. Give it library/wind.csd: it prints the level as the wind rises.
#include <algorithm>
#include <array>
#include <cmath>
#include <iostream>
#include <orchard/engine.hpp>

namespace {

int fail(const orchard::Error& error) {
  std::cerr << orchard::to_string(error) << '\n';
  return 1;
}

}  // namespace

int main(int argc, char** argv) {
  if (argc != 2) return fail({"usage: host_example wind.csd"});
  constexpr int frames = 480;
  auto created = orchard::Engine::create({.sample_rate = 48000});
  if (!created) return fail(created.error());
  orchard::Engine& engine = **created;
  if (auto loaded = engine.load(argv[1], {{"gust", 0.0}}); !loaded) return fail(loaded.error());
  const auto speed = engine.find_port("main.speed");
  if (!speed) return fail(speed.error());

  std::array<float, frames> left{};
  std::array<float, frames> right{};
  const std::array<float*, 2> outputs{left.data(), right.data()};
  for (const double value : {0.0, 0.5, 1.0}) {
    if (auto sent = engine.send(orchard::Event::set(engine.now(), *speed, value)); !sent) {
      return fail(sent.error());
    }
    float peak = 0;
    for (int block = 0; block < 100; ++block) {
      engine.process({}, outputs, frames);  // in a real host, on the audio thread
      for (const float sample : left) peak = std::max(peak, std::abs(sample));
      for (const orchard::Message& message : engine.pump()) {
        if (message.level == orchard::Level::error) return fail(message.what);
      }
    }
    std::cout << "speed " << value << ": peak " << peak << '\n';
  }
}
