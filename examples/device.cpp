// A node of your own: a bit crusher, used in a patch like any built-in device.
#include <array>
#include <cmath>
#include <iostream>
#include <orchard/engine.hpp>

class Crusher : public orchard::Device {
 public:
  std::vector<orchard::Port> ports() const override {
    using enum orchard::PortType;
    using enum orchard::Direction;
    return {{"in", audio, input, 1},
            {"out", audio, output, 1},
            {.name = "steps", .default_value = 16, .range = orchard::Range{1, 256}}};
  }

  void process(orchard::Slice& slice) noexcept override {
    const auto steps = static_cast<float>(slice.controls[2]);
    for (int i = 0; i < slice.frames; ++i) {
      slice.outputs[0][i] = std::round(slice.inputs[0][i] * steps) / steps;
    }
  }

  bool is_idle() const noexcept override { return true; }
};

int main() {
  const auto engine = orchard::Engine::create({.block_multiple = 32}).value_or(nullptr);
  const bool is_ready =
      engine->add_device("crusher", [](auto&) { return std::make_unique<Crusher>(); }) &&
      engine->apply(R"({"op": "add", "node": "crush", "type": "crusher", "set": {"steps": 4}})") &&
      engine->apply(R"({"op": "connect", "from": "input.out", "to": "crush.in"})") &&
      engine->apply(R"({"op": "connect", "from": "crush.out", "to": "output.in"})");
  if (!is_ready) return 1;

  std::array<float, 32> sound{0.1F, 0.2F, 0.3F, 0.4F};
  engine->process(std::array<const float*, 1>{sound.data()}, std::array{sound.data()}, 32);
  std::cout << sound[0] << ' ' << sound[1] << ' ' << sound[2] << ' ' << sound[3] << '\n';
}
