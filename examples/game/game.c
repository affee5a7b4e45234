/* Run with the arrow keys, and throw bombs with W, A, S and D.
 *
 *   game LIBRARY                 plays, in binaural sound for headphones
 *   game LIBRARY SCRIPT OUT.raw  takes a line of held keys for each frame, such as "Left,D", and
 *                                writes the sound as stereo floats, as fast as it can */
#include <SDL.h>
#include <stdio.h>
#include <string.h>

#include "sound.h"

enum { frame_rate = 60, window_size = 600, pixels_a_metre = 10, max_bombs = 32, fuse_frames = 90 };
static const float step_seconds = 1.0F / frame_rate;
static const float top_speed = 12;

typedef struct Body {
  orchard_vector place, velocity;
} Body;

typedef struct Bomb {
  Body body;
  orchard_voice voice;
  int frames_left; /* it is drawn for a while after it has gone off */
} Bomb;

typedef struct World {
  Body player;
  Bomb bombs[max_bombs];
  int thrown;
  int was_throwing;
} World;

static float axis(const Uint8* keys, SDL_Scancode less, SDL_Scancode more) {
  return (float)(keys[more] - keys[less]);
}

/* Drag pulls the velocity towards (x, z). */
static void glide(Body* body, float x, float z) {
  body->velocity.x += 2 * step_seconds * (x - body->velocity.x);
  body->velocity.z += 2 * step_seconds * (z - body->velocity.z);
  body->place.x += step_seconds * body->velocity.x;
  body->place.z += step_seconds * body->velocity.z;
}

static void step(World* world, const Uint8* keys, const Sound* sound) {
  Body* player = &world->player;
  glide(player, top_speed * axis(keys, SDL_SCANCODE_LEFT, SDL_SCANCODE_RIGHT),
        top_speed * axis(keys, SDL_SCANCODE_UP, SDL_SCANCODE_DOWN));

  const orchard_vector aim = {20 * axis(keys, SDL_SCANCODE_A, SDL_SCANCODE_D), 0,
                              20 * axis(keys, SDL_SCANCODE_W, SDL_SCANCODE_S)};
  const int is_throwing = aim.x != 0 || aim.z != 0;
  if (is_throwing && !world->was_throwing) {
    const orchard_voice voice = sound_light_fuse(sound, player->place, fuse_frames * step_seconds);
    world->bombs[world->thrown++ % max_bombs] =
        (Bomb){{player->place, aim}, voice, 2 * fuse_frames};
  }
  world->was_throwing = is_throwing;

  for (Bomb* bomb = world->bombs; bomb < world->bombs + max_bombs; ++bomb) {
    if (bomb->frames_left == 0) continue;
    --bomb->frames_left;
    glide(&bomb->body, 0, 0);
    orchard_voice_move(sound->engine, bomb->voice, bomb->body.place);
  }
  const orchard_vector v = player->velocity;
  sound_update(sound, player->place, SDL_min(1, SDL_sqrtf(v.x * v.x + v.z * v.z) / top_speed));
}

/* The view follows the player. */
static void draw_square(SDL_Renderer* screen, const World* world, orchard_vector place, int size) {
  const int corner = (window_size - size) / 2;
  const SDL_Rect square = {corner + (int)((place.x - world->player.place.x) * pixels_a_metre),
                           corner + (int)((place.z - world->player.place.z) * pixels_a_metre), size,
                           size};
  SDL_RenderFillRect(screen, &square);
}

static void draw(SDL_Renderer* screen, const World* world) {
  SDL_SetRenderDrawColor(screen, 30, 60, 35, 255);
  SDL_RenderClear(screen);
  SDL_SetRenderDrawColor(screen, 70, 130, 70, 255);
  for (int i = 0; i < 64; ++i) {
    const int column = (int)SDL_floorf(world->player.place.x / 10) + i % 8 - 3;
    const int row = (int)SDL_floorf(world->player.place.z / 10) + i / 8 - 3;
    draw_square(screen, world, (orchard_vector){10 * (float)column, 0, 10 * (float)row}, 14);
  }
  SDL_SetRenderDrawColor(screen, 250, 140, 40, 255);
  for (const Bomb* bomb = world->bombs; bomb < world->bombs + max_bombs; ++bomb) {
    draw_square(screen, world, bomb->body.place,
                bomb->frames_left > fuse_frames ? 6 : bomb->frames_left);
  }
  SDL_SetRenderDrawColor(screen, 240, 240, 240, 255);
  draw_square(screen, world, world->player.place, 10);
  SDL_RenderPresent(screen);
}

static int play(SDL_Renderer* screen, Sound* sound) {
  const SDL_AudioSpec format = {sound_rate, AUDIO_F32SYS, 2, 0, 512, 0, 0, sound_mix, sound};
  const SDL_AudioDeviceID device = SDL_OpenAudioDevice(NULL, 0, &format, NULL, 0);
  if (device == 0) return 0;
  SDL_PauseAudioDevice(device, 0);
  World world = {0};
  const Uint64 start = SDL_GetTicks64();
  for (Uint64 frame = 1; !SDL_QuitRequested(); ++frame) {
    SDL_FlushEvents(SDL_QUIT + 1, SDL_LASTEVENT);
    step(&world, SDL_GetKeyboardState(NULL), sound);
    draw(screen, &world);
    while (SDL_GetTicks64() < start + frame * 1000 / frame_rate) SDL_Delay(1);
  }
  SDL_CloseAudioDevice(device);
  return 1;
}

static int follow_script(SDL_Renderer* screen, Sound* sound, const char* from, const char* to) {
  FILE* script = fopen(from, "r");
  if (script == NULL) return SDL_SetError("cannot read %s", from) == 0;
  SDL_RWops* out = SDL_RWFromFile(to, "wb");
  int is_good = out != NULL;
  World world = {0};
  for (char line[256]; is_good && fgets(line, sizeof line, script) != NULL;) {
    Uint8 keys[SDL_NUM_SCANCODES] = {0};
    /* NOLINTNEXTLINE(concurrency-mt-unsafe): a script has no audio thread */
    for (char* key = strtok(line, ",\r\n"); key != NULL; key = strtok(NULL, ",\r\n"))
      keys[SDL_GetScancodeFromName(key)] = 1;
    step(&world, keys, sound);
    draw(screen, &world);
    float samples[2 * sound_rate / frame_rate];
    sound_mix(sound, (Uint8*)samples, sizeof samples);
    is_good = SDL_RWwrite(out, samples, sizeof samples, 1) == 1;
  }
  (void)fclose(script);
  return out != NULL && SDL_RWclose(out) == 0 && is_good;
}

int main(int argc, char** argv) {
  if (argc != 2 && argc != 4) {
    SDL_Log("usage: game LIBRARY [SCRIPT OUT.raw]");
    return 2;
  }
  Sound sound = sound_open(argv[1], "binaural");
  SDL_Window* window = NULL;
  SDL_Renderer* screen = NULL;
  const int is_good =
      SDL_Init(argc == 2 ? SDL_INIT_VIDEO | SDL_INIT_AUDIO : SDL_INIT_VIDEO) == 0 &&
      SDL_CreateWindowAndRenderer(window_size, window_size, 0, &window, &screen) == 0 &&
      (argc == 2 ? play(screen, &sound) : follow_script(screen, &sound, argv[2], argv[3]));
  if (!is_good) SDL_Log("%s", SDL_GetError());
  SDL_Quit();
  sound_close(&sound);
  return is_good ? 0 : 1;
}
