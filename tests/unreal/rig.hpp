#pragma once

#include <map>
#include <utility>

#include "Logic/service.hpp"
#include "support/rig.hpp"

namespace orchard::test {

/// One node and its service, stepped in turn on one thread so that every run is the same.
class NodeRig {
 public:
  static constexpr int block = 480;

  /// Engines that exist, and whether the audio role is being played.
  static inline int engines = 0;
  static inline bool is_audio = false;

  explicit NodeRig(unreal::NodeSpec node = unreal::numbered_node(2))
      : spec(std::move(node)),
        service({watched_api(), folder.path(),
                 [this](unreal::Severity severity, const std::string& line) {
                   EXPECT_FALSE(is_audio);
                   log[severity] += line + "\n";
                 }}),
        player(service.add(spec, {48000, block})) {}

  [[nodiscard]] int pin(const std::string& name) const {
    const auto found = std::ranges::find(spec.pins, name, &unreal::Pin::name);
    if (found == spec.pins.end()) throw std::runtime_error("no pin " + name);
    return static_cast<int>(found - spec.pins.begin());
  }
  void set(const std::string& name, float value) { player->set_number(pin(name), value); }
  void set(const std::string& name, const std::string& ascii) {
    const std::u16string text(ascii.begin(), ascii.end());
    player->set_text(pin(name), std::u16string_view(text));
  }
  [[nodiscard]] float get(const std::string& name) const { return player->number(pin(name)); }

  /// `frame` counts from the rig's first.
  void trigger(const std::string& name, int frame) { triggers_.emplace(frame, pin(name)); }

  /// Names a file, and gives it time to load.
  void load(const std::string& file) {
    set("File", file);
    player->prepare();
    service.step();
  }

  /// Adds to `output` and `fired`.
  void run(int blocks) {
    for (; blocks > 0; --blocks, now += block) {
      connect();
      is_audio = true;
      for (auto next = triggers_.begin(); next != triggers_.end() && next->first < now + block;) {
        player->trigger(next->second, next->first - now);
        next = triggers_.erase(next);
      }
      player->process();
      is_audio = false;
      for (const auto& cue : player->fired()) {
        fired[spec.pins[cue.pin].name].push_back(now + cue.frame);
      }
      if (is_served) service.step();
    }
  }

  /// Forgets what has been recorded, and counts frames from 0 again.
  void rewind() {
    now = 0;
    fired.clear();
  }

  [[nodiscard]] std::vector<int> finishes() { return fired["On Finished"]; }

  Folder folder;
  const unreal::NodeSpec spec;
  std::map<unreal::Severity, std::string> log;
  unreal::Service service;
  std::shared_ptr<unreal::Player> player;
  Audio input = Audio(8);  ///< silence follows
  Audio output = Audio(8);
  std::map<std::string, std::vector<int>> fired;
  bool is_served = true;
  int now = 0;

 private:
  /// The real API, which fails the test if a [control] call comes in the audio role.
  static unreal::Api watched_api() {
    return {orchard_last_error,
            [](const orchard_config* config, orchard_engine* engine) {
              EXPECT_FALSE(is_audio);
              ++engines;
              return orchard_create(config, engine);
            },
            [](orchard_engine engine) {
              EXPECT_FALSE(is_audio);
              const orchard_status status = orchard_destroy(engine);
              if (status == ORCHARD_OK) --engines;
              return status;
            },
            [](orchard_engine engine, const char* path) {
              EXPECT_FALSE(is_audio);
              return orchard_load(engine, path);
            },
            [](orchard_engine engine) {
              EXPECT_FALSE(is_audio);
              return orchard_pump(engine);
            },
            orchard_get_info,
            orchard_get_port_info,
            orchard_find_port,
            orchard_get,
            orchard_poll,
            orchard_add_event,
            orchard_process,
            orchard_get_sent};
  }

  void connect() {
    std::size_t inputs = 0;
    std::size_t outputs = 0;
    for (int at = 0; at < std::ssize(spec.pins); ++at) {
      if (spec.pins[at].type != unreal::PinType::audio) continue;
      Signal& signal = spec.pins[at].is_input ? input[inputs++] : output[outputs++];
      if (std::ssize(signal) < now + block) signal.resize(now + block);
      if (spec.pins[at].is_input) {
        player->set_input(at, signal.data() + now);
      } else {
        player->set_output(at, signal.data() + now);
      }
    }
  }

  std::multimap<int, int> triggers_;
};

}  // namespace orchard::test
