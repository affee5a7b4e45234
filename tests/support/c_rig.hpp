#pragma once

#include <string>
#include <vector>

#include "core/pinned.hpp"
#include "orchard/orchard.h"
#include "support/rig.hpp"

namespace orchard::test {

/// Fails the test, with the engine's reason, unless `status` is ORCHARD_OK.
void ok(orchard_status status);

/// A game that knows only the C API, and keeps every notice.
class CRig : Pinned {
 public:
  explicit CRig(std::uint32_t flags = 0, const char* layout = nullptr, int ahead_frames = 0);
  ~CRig() { orchard_destroy(engine); }

  void add_file(const std::string& name, const std::string& text);
  void load(const std::string& document);
  orchard_port port(const std::string& address);
  double get(const std::string& address);

  /// A pool called "pool".
  orchard_pool add_pool(const std::string& document, int limit, int ready = 0);

  /// Starts a voice with a value for "pool.x".
  orchard_voice spawn(orchard_pool pool, double x, int priority = 0,
                      const orchard_vector* position = nullptr);

  /// Blocks of 100 frames, each followed by a pump and a poll.
  Audio run(int frames, int channels = 2);
  void poll();

  orchard_engine engine = 0;
  bool pumps = true;
  std::vector<orchard_port> events;
  std::vector<orchard_voice> ended;
  std::string printed;
  std::string problems;
};

}  // namespace orchard::test
