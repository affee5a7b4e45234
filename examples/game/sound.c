#include "sound.h"

#include <SDL.h>

static void must(orchard_status status) {
  if (status == ORCHARD_OK) return;
  SDL_Log("%s", status == ORCHARD_FAILED ? orchard_last_error() : "Orchard refused a call");
  exit(1); /* NOLINT(concurrency-mt-unsafe): audio has not started */
}

Sound sound_open(const char* library, const char* layout) {
  Sound sound = {0};
  orchard_config config = ORCHARD_INIT(orchard_config);
  config.sample_rate = sound_rate;
  config.layout = layout;
  must(orchard_create(&config, &sound.engine));

  char path[4096];
  SDL_snprintf(path, sizeof path, "%s/wind.csd", library);
  must(orchard_load(sound.engine, path));
  must(orchard_find_port(sound.engine, "speed", &sound.wind_speed));

  SDL_snprintf(path, sizeof path, "%s/bomb.orchard", library);
  orchard_pool_config bombs = ORCHARD_INIT(orchard_pool_config);
  bombs.name = "bombs";
  bombs.path = path;
  bombs.limit = 8;
  must(orchard_add_pool(sound.engine, &bombs, &sound.bombs));
  must(orchard_find_port(sound.engine, "bombs.size", &sound.bomb_size));
  must(orchard_find_port(sound.engine, "bombs.fuse-time", &sound.fuse_time));
  must(orchard_command(sound.engine, "{\"op\": \"set\", \"port\": \"bombs.near\", \"value\": 5}"));
  return sound;
}

void sound_close(const Sound* sound) { orchard_destroy(sound->engine); }

void sound_update(const Sound* sound, orchard_vector player, float speed) {
  const orchard_vector up_the_screen = {0, 0, -1};
  const orchard_vector sky = {0, 1, 0};
  orchard_set_listener(sound->engine, player, up_the_screen, sky);
  orchard_set(sound->engine, sound->wind_speed, 0.8 * speed);
  orchard_pump(sound->engine);
  orchard_notice notice = ORCHARD_INIT(orchard_notice);
  while (orchard_poll(sound->engine, &notice) == ORCHARD_OK) {
    if (notice.kind >= ORCHARD_NOTICE_WARNING) SDL_Log("%s", notice.data);
  }
}

orchard_voice sound_light_fuse(const Sound* sound, orchard_vector place, float seconds) {
  const orchard_start_value values[] = {{sound->fuse_time, seconds}, {sound->bomb_size, 0.3}};
  orchard_spawn_config config = ORCHARD_INIT(orchard_spawn_config);
  config.position = &place;
  config.values = values;
  config.value_count = 2;
  orchard_voice voice = 0;
  orchard_spawn(sound->engine, sound->bombs, &config, &voice);
  return voice;
}

void sound_mix(void* sound, uint8_t* bytes, int size) {
  const int frames = size / (int)(2 * sizeof(float));
  orchard_process_interleaved(((const Sound*)sound)->engine, NULL, 0, (float*)bytes, 2, frames);
}
