/* The C API as version 0.1 declared it, which later versions must keep. Never edit it. */
/* NOLINTBEGIN: this is C */
#ifndef ORCHARD_ORCHARD_H
#define ORCHARD_ORCHARD_H

#include <stddef.h>
#include <stdint.h>

#include "orchard/export.h"

#ifdef __cplusplus
extern "C" {
#define ORCHARD_INIT(type)    \
  ([] {                       \
    type made{};              \
    made.size = sizeof(type); \
    return made;              \
  }())
#else
#define ORCHARD_INIT(type) ((type){.size = sizeof(type)})
#endif

typedef uint64_t orchard_engine;
typedef uint32_t orchard_port;
typedef uint32_t orchard_pool;
typedef uint64_t orchard_voice;

typedef enum orchard_status {
  ORCHARD_OK = 0,
  ORCHARD_FAILED = 1,
  ORCHARD_BAD_HANDLE = 2,
  ORCHARD_BAD_ARGUMENT = 3,
  ORCHARD_FULL = 4,
  ORCHARD_EMPTY = 5
} orchard_status;

enum {
  ORCHARD_OWN_THREAD = 1,
  ORCHARD_HAS_INPUT = 2,
  ORCHARD_NO_AUTOPLAY = 4,
  ORCHARD_ALLOW_SYSTEM = 8,
  ORCHARD_OFFLINE = 16,
  ORCHARD_OWN_RATE = 32,
  ORCHARD_FAST = 64
};

typedef struct orchard_config {
  uint32_t size;
  uint32_t flags;
  double sample_rate;
  int32_t block_multiple;
  int32_t threads;
  int32_t spare_instances;
  int32_t ahead_frames;
  const char* layout;
} orchard_config;
ORCHARD_API const char* orchard_version(void);
ORCHARD_API const char* orchard_last_error(void);
ORCHARD_API orchard_status orchard_create(const orchard_config* config, orchard_engine* engine);
ORCHARD_API orchard_status orchard_destroy(orchard_engine engine);
ORCHARD_API orchard_status orchard_add_file(orchard_engine engine, const char* name,
                                            const void* bytes, size_t size);
ORCHARD_API orchard_status orchard_load(orchard_engine engine, const char* path);
ORCHARD_API orchard_status orchard_command(orchard_engine engine, const char* json);
ORCHARD_API orchard_status orchard_command_from(orchard_engine engine, const char* json,
                                                int64_t origin);
ORCHARD_API orchard_status orchard_save(orchard_engine engine, const char* path);
ORCHARD_API orchard_status orchard_pump(orchard_engine engine);

typedef struct orchard_info {
  uint32_t size;
  int32_t input_channels;
  int32_t output_channels;
  int32_t latency_frames;
  int32_t period_frames;
  int32_t port_count;
  double sample_rate;
} orchard_info;
ORCHARD_API orchard_status orchard_get_info(orchard_engine engine, orchard_info* info);

typedef struct orchard_progress {
  uint32_t size;
  int32_t is_playing;
  double seconds_left;
  int64_t frame;
  int64_t finished_frame;
} orchard_progress;
ORCHARD_API orchard_status orchard_get_progress(orchard_engine engine, orchard_progress* progress);

typedef enum orchard_port_type {
  ORCHARD_AUDIO = 0,
  ORCHARD_CONTROL = 1,
  ORCHARD_TRIGGER = 2,
  ORCHARD_MIDI = 3,
  ORCHARD_SCORE = 4,
  ORCHARD_TEXT = 5,
  ORCHARD_SPECTRUM = 6,
  ORCHARD_ARRAY = 7
} orchard_port_type;

typedef struct orchard_port_info {
  uint32_t size;
  int32_t type;
  int32_t is_input;
  int32_t is_output;
  int32_t channels;
  int32_t is_integer;
  int32_t is_exponential;
  double default_value;
  double min;
  double max;
  const char* address;
  const char* unit;
} orchard_port_info;
ORCHARD_API orchard_status orchard_get_port_info(orchard_engine engine, int32_t index,
                                                 orchard_port_info* info);
ORCHARD_API orchard_status orchard_find_port(orchard_engine engine, const char* address,
                                             orchard_port* port);

#define ORCHARD_MAX_QUEUED_BYTES 400

typedef struct orchard_event {
  uint32_t size;
  orchard_port port;
  int32_t frame;
  int32_t ramp_frames;
  double value;
  const void* data;
  size_t data_size;
} orchard_event;
ORCHARD_API orchard_status orchard_send(orchard_engine engine, const orchard_event* event);
ORCHARD_API orchard_status orchard_set(orchard_engine engine, orchard_port port, double value);
ORCHARD_API orchard_status orchard_trigger(orchard_engine engine, orchard_port port);
ORCHARD_API orchard_status orchard_get(orchard_engine engine, orchard_port port, double* value);

typedef enum orchard_notice_kind {
  ORCHARD_NOTICE_EVENT = 0,
  ORCHARD_NOTICE_VOICE_ENDED = 1,
  ORCHARD_NOTICE_PRINT = 2,
  ORCHARD_NOTICE_WARNING = 3,
  ORCHARD_NOTICE_ERROR = 4
} orchard_notice_kind;

typedef struct orchard_notice {
  uint32_t size;
  int32_t kind;
  orchard_port port;
  orchard_voice voice;
  const char* data;
  size_t data_size;
} orchard_notice;
ORCHARD_API orchard_status orchard_poll(orchard_engine engine, orchard_notice* notice);
ORCHARD_API orchard_status orchard_add_event(orchard_engine engine, const orchard_event* event);
ORCHARD_API orchard_status orchard_process(orchard_engine engine, const float* const* inputs,
                                           int32_t input_channels, float* const* outputs,
                                           int32_t output_channels, int32_t frames);
ORCHARD_API orchard_status orchard_process_interleaved(orchard_engine engine, const float* input,
                                                       int32_t input_channels, float* output,
                                                       int32_t output_channels, int32_t frames);
ORCHARD_API orchard_status orchard_get_sent(orchard_engine engine, int32_t index,
                                            orchard_event* event);

typedef struct orchard_vector {
  float x, y, z;
} orchard_vector;

typedef struct orchard_pool_config {
  uint32_t size;
  int32_t limit;
  int32_t ready;
  const char* name;
  const char* path;
} orchard_pool_config;
ORCHARD_API orchard_status orchard_add_pool(orchard_engine engine,
                                            const orchard_pool_config* config, orchard_pool* pool);

typedef struct orchard_start_value {
  orchard_port port;
  double value;
} orchard_start_value;

typedef struct orchard_spawn_config {
  uint32_t size;
  int32_t priority;
  const orchard_vector* position;
  const orchard_start_value* values;
  int32_t value_count;
} orchard_spawn_config;
ORCHARD_API orchard_status orchard_spawn(orchard_engine engine, orchard_pool pool,
                                         const orchard_spawn_config* config, orchard_voice* voice);
ORCHARD_API orchard_status orchard_voice_set(orchard_engine engine, orchard_voice voice,
                                             orchard_port port, double value);
ORCHARD_API orchard_status orchard_voice_move(orchard_engine engine, orchard_voice voice,
                                              orchard_vector position);
ORCHARD_API orchard_status orchard_voice_stop(orchard_engine engine, orchard_voice voice);
ORCHARD_API orchard_status orchard_set_listener(orchard_engine engine, orchard_vector position,
                                                orchard_vector forward, orchard_vector up);
ORCHARD_API orchard_status orchard_list_opcodes(const char** json);
ORCHARD_API orchard_status orchard_resolve_opcode(const char* name, const char* out, const char* in,
                                                  const char** json);
ORCHARD_API orchard_status orchard_probe(orchard_engine engine, const char* address, float* values,
                                         int32_t capacity, int32_t* count);

#ifdef __cplusplus
}
#endif

#endif
/* NOLINTEND */
