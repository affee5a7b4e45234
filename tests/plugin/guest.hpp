#pragma once

#include <array>
#include <cstdint>
#include <memory>
#include <optional>
#include <span>
#include <string>
#include <vector>

// A small host for each format, behind one interface. None uses any of the plugins' own code.
namespace orchard::test {

struct Knob {
  std::string name;
  std::string id;  ///< what a project would know it by
  double min = 0;
  double max = 0;
  double start = 0;
  bool is_output = false;
};

struct Change {
  int frame;
  std::size_t knob;
  double value;
};

struct Midi {
  int frame;
  std::array<std::uint8_t, 3> bytes;
  bool operator==(const Midi&) const = default;
};

/// A song in 3/4 that is playing.
struct Song {
  double tempo;
  double beats;
};

struct Block {
  std::span<float*> inputs;
  std::span<float*> outputs;
  int frames = 0;
  std::span<const Change> changes = {};  ///< in order, like `midi`
  std::span<const Midi> midi = {};
  std::optional<Song> song = {};
};

/// One instance of an exported plugin. Its library is loaded for as long as it lasts.
class Guest {
 public:
  Guest() { sent.reserve(1024); }
  Guest(const Guest&) = delete;
  Guest& operator=(const Guest&) = delete;
  virtual ~Guest() = default;

  /// Deactivates it first if need be.
  virtual bool activate(double rate) = 0;

  /// Allocates nothing of its own. Fills `sent`, and updates `values`.
  virtual void process(const Block& block) = 0;
  virtual int latency() = 0;

  // Only VST3 and CLAP have these. Their streams move `piece` bytes at a time.
  virtual std::string save(int /*piece*/) { return {}; }
  virtual bool load(const std::string& /*state*/, int /*piece*/) { return false; }
  virtual std::uint32_t tail() { return 0; }
  virtual std::string text_of(std::size_t /*knob*/, double /*value*/) { return {}; }
  virtual std::optional<double> value_of(std::size_t /*knob*/, const std::string& /*text*/) {
    return {};
  }

  /// Only CLAP.
  virtual void reset() {}

  std::string id;
  int inputs = 0;
  int outputs = 0;
  std::vector<Knob> knobs;
  std::vector<double> values;  ///< as the host has been told
  std::vector<Midi> sent;

 protected:
  void* symbol(const std::string& binary, const char* name);

 private:
  std::shared_ptr<void> library_;
};

std::unique_ptr<Guest> open_ladspa(const std::string& binary);
std::unique_ptr<Guest> open_lv2(const std::string& bundle);
std::unique_ptr<Guest> open_vst3(const std::string& binary);
std::unique_ptr<Guest> open_clap(const std::string& binary);

/// Moves bytes to or from `text`, at most `piece` at a time.
struct Stream {
  std::string text;
  int piece;
  std::size_t place = 0;

  int read(void* to, std::size_t size) {
    const std::size_t count =
        text.copy(static_cast<char*>(to), std::min<std::size_t>(size, piece), place);
    place += count;
    return static_cast<int>(count);
  }
  int write(const void* from, std::size_t size) {
    size = std::min<std::size_t>(size, piece);
    text.append(static_cast<const char*>(from), size);
    return static_cast<int>(size);
  }
};

}  // namespace orchard::test
