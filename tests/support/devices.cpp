#include <array>
#include <utility>

#include "support/rig.hpp"

namespace orchard::test {
namespace {

using enum PortType;
using enum Direction;

std::vector<Port> with_audio(std::vector<Port> more) {
  more.insert(more.begin(), {{"in", audio, input, 1}, {"out", audio, output, 1}});
  return more;
}

class Affine final : public Device {
 public:
  std::vector<Port> ports() const override {
    return with_audio(
        {{"gain", control, input, 0, 1, Range{-8, 8}}, {"offset"}, {"level", control, output}});
  }
  void update(std::span<const double> controls) noexcept override {
    has_offset_ = controls[3] != 0;
  }
  void process(Slice& slice) noexcept override {
    for (int i = 0; i < slice.frames; ++i) {
      slice.outputs[0][i] =
          static_cast<float>(slice.inputs[0][i] * slice.controls[2] + slice.controls[3]);
    }
    slice.controls[4] = slice.outputs[0][0];
  }
  bool is_idle() const noexcept override { return !has_offset_; }

 private:
  bool has_offset_ = false;
};

class Late final : public Device {
 public:
  explicit Late(int frames) : line_(frames) {}
  std::vector<Port> ports() const override { return with_audio({}); }
  int latency_frames() const override { return static_cast<int>(line_.size()); }
  void process(Slice& slice) noexcept override {
    for (int i = 0; i < slice.frames; ++i) {
      slice.outputs[0][i] =
          std::exchange(line_[(slice.start + i) % line_.size()], slice.inputs[0][i]);
    }
  }

 private:
  Signal line_;
};

class Count final : public Device {
 public:
  std::vector<Port> ports() const override { return with_audio({}); }
  void process(Slice& slice) noexcept override {
    for (int i = 0; i < slice.frames; ++i) slice.outputs[0][i] = ++count_;
  }

 private:
  float count_ = 0;
};

class Ticker final : public Device {
 public:
  explicit Ticker(int every) : every_(every) {}
  std::vector<Port> ports() const override {
    return {{"tick", trigger, output}, {"notes", midi, output}};
  }
  void process(Slice& slice) noexcept override {
    constexpr std::array<std::uint8_t, 3> note{0x92, 60, 100};
    for (Frame frame = std::max<Frame>(1, slice.start); frame < slice.start + slice.frames;
         ++frame) {
      if (frame % every_ != 0) continue;
      slice.send(Event::trigger(frame, 0));
      slice.send(Event::midi(frame, 1, note));
    }
  }

 private:
  int every_;
};

class Hear final : public Device {
 public:
  std::vector<Port> ports() const override {
    return with_audio({{"poke", trigger}, {"midi", midi}});
  }
  void handle(const Event& event) noexcept override {
    sum_ += event.type == trigger ? 1.F : static_cast<float>(event.bytes()[0]);
  }
  void process(Slice& slice) noexcept override {
    std::fill_n(slice.outputs[0], slice.frames, sum_);
  }

 private:
  float sum_ = 0;
};

template <typename T>
DeviceFactory with_option(const char* name) {
  return [=](DeviceSetup& setup) {
    return setup.integer(name, 1, 1, 100000).map([](int n) -> std::unique_ptr<Device> {
      return std::make_unique<T>(n);
    });
  };
}

}  // namespace

void add_test_devices(Engine& engine) {
  must(engine.add_device("affine", [](DeviceSetup&) { return std::make_unique<Affine>(); }));
  must(engine.add_device("count", [](DeviceSetup&) { return std::make_unique<Count>(); }));
  must(engine.add_device("hear", [](DeviceSetup&) { return std::make_unique<Hear>(); }));
  must(engine.add_device("late", with_option<Late>("frames")));
  must(engine.add_device("ticker", with_option<Ticker>("every")));
}

}  // namespace orchard::test
