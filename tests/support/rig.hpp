#pragma once

#include <gtest/gtest.h>

#include <algorithm>
#include <functional>
#include <memory>
#include <string>
#include <vector>

#include "files/private_folder.hpp"
#include "orchard/engine.hpp"

namespace orchard::test {

using Signal = std::vector<float>;
using Audio = std::vector<Signal>;

/// The value of a Result; a failed one fails the test with its message.
template <typename T>
T must(Result<T> result) {
  if (!result) throw std::runtime_error(to_string(result.error()));
  if constexpr (!std::is_void_v<T>) return std::move(*result);
}

/// The message of a Result that should have failed.
template <typename T>
std::string refusal(const Result<T>& result) {
  return result ? "(it did not fail)" : to_string(result.error());
}

::testing::AssertionResult has(const std::string& text, const std::string& part);

/// A document whose orchestra starts on line 3, after `sr`, 48000 unless it says otherwise.
std::string csd(const std::string& orchestra, const std::string& score = "",
                const std::string& options = "");

/// The text of a patch, as for `Rig::load_patch`.
std::string patch_text(const std::string& nodes, const std::string& connections,
                       const std::string& more = "");

/// Repeatable, between -0.5 and 0.5.
Signal noise(int frames, unsigned seed);

/// The first frame from `from` on that is not silent, or -1.
int first_sound(const Signal& signal, int from = 0);

/// A temporary folder for a test's files.
class Folder {
 public:
  std::string write(const std::string& name, const std::string& bytes) const;
  [[nodiscard]] std::string path(const std::string& name = "") const;

 private:
  std::shared_ptr<PrivateFolder> folder_ = must(PrivateFolder::create());
};

/// Small mono devices whose output is easy to foretell:
///
///   affine   out = in * gain + offset, a pass-through by default; `level` is that as a control
///   late     out = in, `frames` later, and it reports that as latency
///   count    out = frames since it was made, plus 1
///   ticker   sends `tick` and a note on `notes` at every multiple of `every` frames
///   hear     out = the triggers and MIDI status bytes that it has had, added up
void add_test_devices(Engine& engine);

/// An engine with the test devices, and a host that keeps everything that comes out of it.
class Rig {
 public:
  struct Sent {
    Frame frame;
    PortId port;
    std::string data;
    bool operator==(const Sent&) const = default;
  };

  explicit Rig(const Settings& settings = {.offline = true});
  Rig(const std::string& document, const Settings& settings = {.offline = true});

  /// Saves `document` as sound.csd, and loads it.
  Result<void> load(const std::string& document, const Values& values = {});

  /// Saves a patch of one channel in and out as patch.orchard, and loads it. `nodes` and
  /// `connections` are JSON without their brackets; in all three, ' stands for ".
  Result<void> load_patch(const std::string& nodes, const std::string& connections,
                          const std::string& more = "");

  /// Applies a command, in which ' stands for ", at `frame`.
  Result<void> apply(const std::string& command, Frame frame = 0);

  PortId port(const std::string& address) { return must(engine->find_port(address)); }
  void trigger(Frame frame, const std::string& address);
  void set(Frame frame, const std::string& address, double value, Frame ramp_frames = 0);
  void midi(Frame frame, const std::vector<std::uint8_t>& bytes);
  void score(Frame frame, const std::string& lines);
  double value(const std::string& address) { return engine->value(port(address)).value(); }

  /// The next `frames` frames. `input` counts from the engine's first frame.
  Audio run(int frames);
  void pump();

  [[nodiscard]] std::vector<Frame> frames_sent(const std::string& address);

  /// Every message of one level so far, a line each.
  [[nodiscard]] std::string log(Level level) const;

  /// Makes blocks of random sizes from 0 to 300.
  void use_random_blocks(unsigned seed);

  Folder folder;
  std::unique_ptr<Engine> engine;
  Audio input;
  std::function<int()> next_block = [] { return 64; };
  bool pumps = true;
  std::vector<Sent> sent;
  std::vector<Message> messages;
};

}  // namespace orchard::test
