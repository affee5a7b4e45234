/* Plays library/wind.csd, through every call that takes a struct with a size, and prints the level
 * as the wind rises. Built with an old header, it shows that the library still takes old sizes. */
#include <orchard/orchard.h>
#include <stdio.h>
#include <stdlib.h>

enum { frames = 480 };

#define EXPECT(call, status) expect((call) == (status), #call)
#define MUST(call) EXPECT(call, ORCHARD_OK)

static void expect(int holds, const char* what) {
  if (holds) return;
  (void)fprintf(stderr, "%s failed. %s\n", what, orchard_last_error());
  exit(1); /* NOLINT(concurrency-mt-unsafe): there is one thread */
}

static float peak_of_a_second(orchard_engine engine) {
  float peak = 0;
  for (int block = 0; block < 100; ++block) {
    float samples[2 * frames];
    MUST(orchard_process_interleaved(engine, NULL, 0, samples, 2, frames));
    for (int i = 0; i < 2 * frames; ++i) peak = samples[i] > peak ? samples[i] : peak;
    MUST(orchard_pump(engine));
  }
  return peak;
}

int main(int argc, char** argv) {
  EXPECT(argc, 2);
  orchard_engine engine = 0;
  orchard_config config = ORCHARD_INIT(orchard_config);
  config.flags = ORCHARD_OFFLINE;
  MUST(orchard_create(&config, &engine));
  MUST(orchard_load(engine, argv[1]));

  orchard_info info = ORCHARD_INIT(orchard_info);
  MUST(orchard_get_info(engine, &info));
  EXPECT(info.sample_rate, 48000);
  orchard_port_info port = ORCHARD_INIT(orchard_port_info);
  MUST(orchard_get_port_info(engine, info.port_count - 1, &port));

  orchard_event event = ORCHARD_INIT(orchard_event);
  MUST(orchard_find_port(engine, "gust", &event.port));
  MUST(orchard_add_event(engine, &event));
  MUST(orchard_find_port(engine, "speed", &event.port));
  for (int step = 0; step < 3; ++step) {
    event.value = step / 2.0;
    MUST(orchard_send(engine, &event));
    printf("speed %g: peak %g\n", event.value, peak_of_a_second(engine));
  }
  EXPECT(orchard_get_sent(engine, 0, &event), ORCHARD_EMPTY);
  orchard_progress progress = ORCHARD_INIT(orchard_progress);
  MUST(orchard_get_progress(engine, &progress));
  EXPECT(progress.frame, (int64_t)300 * frames);

  orchard_pool pool = 0;
  orchard_pool_config winds = ORCHARD_INIT(orchard_pool_config);
  winds.name = "winds";
  winds.path = argv[1];
  winds.limit = 1;
  MUST(orchard_add_pool(engine, &winds, &pool));
  const orchard_spawn_config spawn = ORCHARD_INIT(orchard_spawn_config);
  MUST(orchard_spawn(engine, pool, &spawn, NULL));
  orchard_notice notice = ORCHARD_INIT(orchard_notice);
  EXPECT(orchard_poll(engine, &notice), ORCHARD_EMPTY);
  MUST(orchard_destroy(engine));
  return 0;
}
