/* All that the game does with Orchard. */
#ifndef GAME_SOUND_H
#define GAME_SOUND_H

#include <orchard/orchard.h>

enum { sound_rate = 48000 };

typedef struct Sound {
  orchard_engine engine;
  orchard_pool bombs;
  orchard_port wind_speed;
  orchard_port bomb_size;
  orchard_port fuse_time;
} Sound;

/* `library` is the folder with wind.csd and bomb.orchard. Says why and exits if it cannot. */
Sound sound_open(const char* library, const char* layout);
void sound_close(const Sound* sound);

/* Once a frame. `speed` is from 0 to 1. */
void sound_update(const Sound* sound, orchard_vector player, float speed);

orchard_voice sound_light_fuse(const Sound* sound, orchard_vector place, float seconds);

/* An SDL audio callback for stereo floats, with a Sound as its data. */
void sound_mix(void* sound, uint8_t* bytes, int size);

#endif
