/* Orchard's C API: C99, for games and for other languages.
 *
 * Three roles share an engine. Each is held by one thread at a time, and a thread may hold several.
 *
 *   [control]  may read files, compile, allocate, and wait for the engine's own control thread
 *   [game]     never waits or allocates
 *   [audio]    never waits or allocates
 *   [any]      never waits or allocates, and needs no role
 *
 * Every handle is a number, and 0 is none. One that is stale, or was never given out, gets
 * ORCHARD_BAD_HANDLE. Where a struct starts with its own size, the caller sets it: start from
 * ORCHARD_INIT(type). A field that is left at zero takes its default. Strings are UTF-8.
 *
 * Later versions only add: functions, constants, and fields at the end of a struct with a size. */
#ifndef ORCHARD_ORCHARD_H
#define ORCHARD_ORCHARD_H

/* NOLINTBEGIN: this is C */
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
  ORCHARD_FAILED = 1, /* orchard_last_error says why */
  ORCHARD_BAD_HANDLE = 2,
  ORCHARD_BAD_ARGUMENT = 3, /* a null pointer, a size or value out of range, the wrong port type */
  ORCHARD_FULL = 4,         /* a queue or table has no room, and nothing was done */
  ORCHARD_EMPTY = 5         /* there is nothing more to give */
} orchard_status;

/* ---- The engine ---------------------------------------------------------------------------- */

enum {
  ORCHARD_OWN_THREAD = 1,   /* it pumps itself; otherwise call orchard_pump once a frame */
  ORCHARD_HAS_INPUT = 2,    /* the host will give it audio */
  ORCHARD_NO_AUTOPLAY = 4,  /* a lone document waits for a trigger on its port "play" */
  ORCHARD_ALLOW_SYSTEM = 8, /* documents may run commands, load native code and open sockets */
  ORCHARD_OFFLINE = 16,     /* one thread holds every role, and processing waits; never live */
  ORCHARD_OWN_RATE = 32,    /* with no sample_rate, a lone document keeps its own */
  ORCHARD_FAST = 64         /* Csound's costliest opcodes give way to Orchard's faster ones */
};

typedef struct orchard_config {
  uint32_t size;
  uint32_t flags;
  double sample_rate;      /* 48000 */
  int32_t block_multiple;  /* 1: every block is a multiple of this */
  int32_t threads;         /* 1: those that compute, the audio thread among them */
  int32_t spare_instances; /* 1: copies of each document that stand ready for a Play */
  int32_t ahead_frames;    /* 0: if more, a lone document runs this far ahead on its own thread */
  const char* layout;      /* "stereo": how voices with a position are decoded, as "binaural" */
} orchard_config;

/* Such as "1.2.3". [any] */
ORCHARD_API const char* orchard_version(void);

/* Why this thread's last call gave ORCHARD_FAILED, as "file:line: cause". It lasts until this
 * thread's next [control] call. [any] */
ORCHARD_API const char* orchard_last_error(void);

/* `config` may be null. [control] */
ORCHARD_API orchard_status orchard_create(const orchard_config* config, orchard_engine* engine);

/* Waits for calls that are under way on other threads. Later ones get an error. [control] */
ORCHARD_API orchard_status orchard_destroy(orchard_engine engine);

/* Gives the engine a file from memory, such as "sounds/wind.csd". Paths are looked for among these
 * first, and they can name each other. They are kept in a private temporary folder. [control] */
ORCHARD_API orchard_status orchard_add_file(orchard_engine engine, const char* name,
                                            const void* bytes, size_t size);

/* Loads a .orchard patch, or a .csd or .orc as the node "main". Loading again changes only what
 * differs, and ports of the same address keep their handles. Pools do not outlast a load. On
 * failure the old sound goes on. [control] */
ORCHARD_API orchard_status orchard_load(orchard_engine engine, const char* path);

/* Carries out one JSON command whole, or not at all. Its "at" counts from now. [control] */
ORCHARD_API orchard_status orchard_command(orchard_engine engine, const char* json);

/* The same, with its "at" counted from the frame `origin`. [control] */
ORCHARD_API orchard_status orchard_command_from(orchard_engine engine, const char* json,
                                                int64_t origin);

/* Writes the patch as it is now, atomically. [control] */
ORCHARD_API orchard_status orchard_save(orchard_engine engine, const char* path);

/* Prepares instances and voices, frees old ones, and gathers log lines. [control] */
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

/* What is loaded. It stays the same until the next load, command or new pool. [control] */
ORCHARD_API orchard_status orchard_get_info(orchard_engine engine, orchard_info* info);

typedef struct orchard_progress {
  uint32_t size;
  int32_t is_playing;     /* 0 once all that has an end has finished, if anything has */
  double seconds_left;    /* at most: infinite for ever, NaN if not known */
  int64_t frame;          /* the first of the next block */
  int64_t finished_frame; /* of the last trigger that any output has sent, or 0 */
} orchard_progress;

/* How far it has played. [control] */
ORCHARD_API orchard_status orchard_get_progress(orchard_engine engine, orchard_progress* progress);

/* ---- Ports and events ---------------------------------------------------------------------- */

typedef enum orchard_port_type {
  ORCHARD_AUDIO = 0,
  ORCHARD_CONTROL = 1,
  ORCHARD_TRIGGER = 2,
  ORCHARD_MIDI = 3,
  ORCHARD_SCORE = 4,
  ORCHARD_TEXT = 5,
  ORCHARD_SPECTRUM = 6, /* this and the next pass only between opcode nodes */
  ORCHARD_ARRAY = 7
} orchard_port_type;

typedef struct orchard_port_info {
  uint32_t size;
  int32_t type; /* an orchard_port_type */
  int32_t is_input;
  int32_t is_output;
  int32_t channels;   /* audio */
  int32_t is_integer; /* this and the rest: a control */
  int32_t is_exponential;
  double default_value;
  double min; /* infinite if it has no range */
  double max;
  const char* address; /* this and `unit` last until the next load, command or new pool */
  const char* unit;
} orchard_port_info;

/* `index` is below orchard_info's port_count. Exposed ports come first; a document's channels are
 * in the order of its code. [control] */
ORCHARD_API orchard_status orchard_get_port_info(orchard_engine engine, int32_t index,
                                                 orchard_port_info* info);

/* Takes "node.port", an exposed name, or for a lone document the port's name alone. An engine
 * gives out at most 4096 ports. [control] */
ORCHARD_API orchard_status orchard_find_port(orchard_engine engine, const char* address,
                                             orchard_port* port);

/* The most that orchard_send takes in an event's data. */
#define ORCHARD_MAX_QUEUED_BYTES 400

/* What a port takes decides which fields count. */
typedef struct orchard_event {
  uint32_t size;
  orchard_port port;
  int32_t frame;       /* from the start of the block */
  int32_t ramp_frames; /* control */
  double value;        /* control */
  const void* data;    /* MIDI bytes, score lines or text, with no closing zero needed */
  size_t data_size;
} orchard_event;

/* Queues a copy for the next block. `frame` counts from its start, and may lie beyond it. [game] */
ORCHARD_API orchard_status orchard_send(orchard_engine engine, const orchard_event* event);

/* Short for orchard_send at frame 0. [game] */
ORCHARD_API orchard_status orchard_set(orchard_engine engine, orchard_port port, double value);
/* Likewise. [game] */
ORCHARD_API orchard_status orchard_trigger(orchard_engine engine, orchard_port port);

/* A control's value after the last block. [any] */
ORCHARD_API orchard_status orchard_get(orchard_engine engine, orchard_port port, double* value);

typedef enum orchard_notice_kind {
  ORCHARD_NOTICE_EVENT = 0,       /* from a port that has been found, such as "finished" */
  ORCHARD_NOTICE_VOICE_ENDED = 1, /* by itself, by a stop, by being stolen, or unable to start */
  ORCHARD_NOTICE_PRINT = 2,
  ORCHARD_NOTICE_WARNING = 3,
  ORCHARD_NOTICE_ERROR = 4 /* something has fallen silent */
} orchard_notice_kind;

typedef struct orchard_notice {
  uint32_t size;
  int32_t kind; /* an orchard_notice_kind */
  orchard_port port;
  orchard_voice voice;
  const char* data; /* a log line or an event's data, with a closing zero, until the next poll */
  size_t data_size;
} orchard_notice;

/* The next thing that has happened, or ORCHARD_EMPTY. If too much goes unpolled, the rest is
 * dropped, and a warning says so. [game] */
ORCHARD_API orchard_status orchard_poll(orchard_engine engine, orchard_notice* notice);

/* ---- Audio --------------------------------------------------------------------------------- */

/* Adds an event to the next block, exact to its frame. It is copied. [audio] */
ORCHARD_API orchard_status orchard_add_event(orchard_engine engine, const orchard_event* event);

/* Computes a block of any size, with a buffer for each channel. Mono spreads, and otherwise
 * channels pair in order. An output may be an input's buffer. On any error but a null buffer, the
 * outputs are silent. [audio] */
ORCHARD_API orchard_status orchard_process(orchard_engine engine, const float* const* inputs,
                                           int32_t input_channels, float* const* outputs,
                                           int32_t output_channels, int32_t frames);

/* The same for interleaved samples, with at most 64 channels. [audio] */
ORCHARD_API orchard_status orchard_process_interleaved(orchard_engine engine, const float* input,
                                                       int32_t input_channels, float* output,
                                                       int32_t output_channels, int32_t frames);

/* The events that found ports sent in the last block, in frame order, or ORCHARD_EMPTY past the
 * last. The data lasts until the next block. [audio] */
ORCHARD_API orchard_status orchard_get_sent(orchard_engine engine, int32_t index,
                                            orchard_event* event);

/* ---- Voices -------------------------------------------------------------------------------- */

/* In metres: x to the right, y up, z to the back. */
typedef struct orchard_vector {
  float x, y, z;
} orchard_vector;

typedef struct orchard_pool_config {
  uint32_t size;
  int32_t limit;    /* 16: the most that sound at once */
  int32_t ready;    /* the limit: those that are prepared ahead */
  const char* name; /* the pool is a node, with the sound's inputs as ports: "name.speed" */
  const char* path; /* a document or a patch */
} orchard_pool_config;

/* Prepares the voices, and wires the pool to the output. An engine has at most 256. [control] */
ORCHARD_API orchard_status orchard_add_pool(orchard_engine engine,
                                            const orchard_pool_config* config, orchard_pool* pool);

typedef struct orchard_start_value {
  orchard_port port; /* one of the pool's controls */
  double value;
} orchard_start_value;

typedef struct orchard_spawn_config {
  uint32_t size;
  int32_t priority;               /* at the limit, the quietest of the lowest gives way */
  const orchard_vector* position; /* null: it is heard as it is, wherever the listener goes */
  const orchard_start_value* values;
  int32_t value_count; /* at most 16 */
} orchard_spawn_config;

/* Starts a voice in the next block. `config` and `voice` may be null. Every voice ends with a
 * notice, after which its handle is stale. [game] */
ORCHARD_API orchard_status orchard_spawn(orchard_engine engine, orchard_pool pool,
                                         const orchard_spawn_config* config, orchard_voice* voice);

/* Sets one of the pool's controls, or fires one of its triggers, for this voice alone. [game] */
ORCHARD_API orchard_status orchard_voice_set(orchard_engine engine, orchard_voice voice,
                                             orchard_port port, double value);

/* [game] */
ORCHARD_API orchard_status orchard_voice_move(orchard_engine engine, orchard_voice voice,
                                              orchard_vector position);

/* Fades it out. [game] */
ORCHARD_API orchard_status orchard_voice_stop(orchard_engine engine, orchard_voice voice);

/* At first the listener is at the origin, and looks along -z with y up. [game] */
ORCHARD_API orchard_status orchard_set_listener(orchard_engine engine, orchard_vector position,
                                                orchard_vector forward, orchard_vector up);

/* ---- Opcodes ------------------------------------------------------------------------------- */

/* docs/opcodes.md describes the JSON that these two give. It lasts until this thread's next call
 * of either, and they need no engine. */

/* Every signature that Csound has. [control] */
ORCHARD_API orchard_status orchard_list_opcodes(const char** json);

/* The overload that an opcode node gets for these keys, where `out` and `in` may be null. Fails if
 * there is none, or if it is not supported. [control] */
ORCHARD_API orchard_status orchard_resolve_opcode(const char* name, const char* out, const char* in,
                                                  const char** json);

/* What an opcode node's output, such as "lp.out0", has given lately. `count` gets the number of
 * values, of which at most `capacity` are copied. The first call for a node starts its probes, and
 * gets none. [control] */
ORCHARD_API orchard_status orchard_probe(orchard_engine engine, const char* address, float* values,
                                         int32_t capacity, int32_t* count);

#ifdef __cplusplus
}
#endif
/* NOLINTEND */

#endif
