#include "support/c_rig.hpp"

namespace orchard::test {

void ok(orchard_status status) {
  if (status == ORCHARD_FAILED) throw std::runtime_error(orchard_last_error());
  if (status != ORCHARD_OK) throw std::runtime_error("status " + std::to_string(status));
}

CRig::CRig(std::uint32_t flags, const char* layout, int ahead_frames) {
  auto config = ORCHARD_INIT(orchard_config);
  config.flags = flags;
  config.layout = layout;
  config.ahead_frames = ahead_frames;
  ok(orchard_create(&config, &engine));
}

void CRig::add_file(const std::string& name, const std::string& text) {
  ok(orchard_add_file(engine, name.c_str(), text.data(), text.size()));
}

void CRig::load(const std::string& document) {
  add_file("sound.csd", document);
  ok(orchard_load(engine, "sound.csd"));
}

orchard_port CRig::port(const std::string& address) {
  orchard_port found = 0;
  ok(orchard_find_port(engine, address.c_str(), &found));
  return found;
}

double CRig::get(const std::string& address) {
  double value = 0;
  ok(orchard_get(engine, port(address), &value));
  return value;
}

orchard_pool CRig::add_pool(const std::string& document, int limit, int ready) {
  add_file("voice.csd", document);
  const orchard_pool_config config{sizeof config, limit, ready, "pool", "voice.csd"};
  orchard_pool pool = 0;
  ok(orchard_add_pool(engine, &config, &pool));
  return pool;
}

orchard_voice CRig::spawn(orchard_pool pool, double x, int priority,
                          const orchard_vector* position) {
  const orchard_start_value start{port("pool.x"), x};
  const orchard_spawn_config config{sizeof config, priority, position, &start, 1};
  orchard_voice voice = 0;
  ok(orchard_spawn(engine, pool, &config, &voice));
  return voice;
}

Audio CRig::run(int frames, int channels) {
  Audio audio(channels, Signal(frames));
  for (int done = 0; done < frames; done += 100) {
    std::vector<float*> outputs;
    for (Signal& channel : audio) outputs.push_back(&channel[done]);
    ok(orchard_process(engine, nullptr, 0, outputs.data(), channels, std::min(100, frames - done)));
    if (pumps) ok(orchard_pump(engine));
    poll();
  }
  return audio;
}

void CRig::poll() {
  for (auto notice = ORCHARD_INIT(orchard_notice); orchard_poll(engine, &notice) == ORCHARD_OK;) {
    if (notice.kind == ORCHARD_NOTICE_EVENT) events.push_back(notice.port);
    if (notice.kind == ORCHARD_NOTICE_VOICE_ENDED) ended.push_back(notice.voice);
    if (notice.kind == ORCHARD_NOTICE_PRINT) printed += notice.data;
    if (notice.kind > ORCHARD_NOTICE_PRINT) problems += notice.data;
  }
}

}  // namespace orchard::test
