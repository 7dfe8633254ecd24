/* Misuses the C interface as a host might. Every call must return its error, and the engine must go on working. */
#include <math.h>
#include <pthread.h>
#include <spadfast.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

enum { PIXELS = 4 * 6, BINS = 16, MAP = 16 * 24 };

static const spadfast_sensor SENSOR = {
    .size = sizeof SENSOR,
    .rows = 4,
    .columns = 6,
    .bins = BINS,
    .guide_width = 24,
    .guide_height = 16,
    .bin_width_m = 0.1,
    .pulse_sigma_m = 0.1,
    .guide_period_s = 1,
    .frames_per_guide = 1,
};
static float depth[MAP], confidence[MAP], counts[PIXELS * BINS];
static uint16_t words[PIXELS * BINS];
static uint8_t grey[MAP];

#define CHECK(claim)                                                                                                   \
    if (!(claim)) {                                                                                                    \
        fprintf(stderr, "line %d: %s\nlast error: %s\n", __LINE__, #claim, spadfast_last_error());                     \
        exit(1);                                                                                                       \
    }
#define REFUSED(call, word) CHECK((call) == SPADFAST_ERROR_ARGUMENT && strstr(spadfast_last_error(), word))

static spadfast_engine* create(const spadfast_sensor* sensor) {
    spadfast_engine* engine;
    CHECK(spadfast_create(sensor, NULL, &engine) == SPADFAST_OK);
    return engine;
}

static void check_it_works(spadfast_engine* engine) {
    for (int pixel = 0; pixel < PIXELS; pixel++) {
        words[pixel * BINS + 7] = 100;
    }
    CHECK(spadfast_push_guide_u8(engine, grey, MAP, 0) == SPADFAST_OK);
    CHECK(spadfast_push_histogram_u16(engine, words, PIXELS * BINS, 0) == SPADFAST_OK);
    CHECK(spadfast_flush(engine) == SPADFAST_OK);
    spadfast_map_info map = {.size = 1};
    REFUSED(spadfast_receive(engine, depth, confidence, MAP, &map, 0), "info.size");
    map.size = sizeof map;
    CHECK(spadfast_receive(engine, depth, confidence, MAP, &map, 0) == SPADFAST_OK);
    CHECK(map.size == sizeof map && map.index == 0 && map.photon_frames == 1 && fabs(depth[MAP / 2] - 0.7) < 0.02);
    CHECK(spadfast_receive(engine, depth, confidence, MAP, NULL, INFINITY) == SPADFAST_ENDED);
    CHECK(spadfast_push_guide_u8(engine, grey, MAP, 1) == SPADFAST_ERROR_STATE);
}

static void descriptions(void) {
    spadfast_engine* engine = (spadfast_engine*)grey;
    CHECK(*spadfast_last_error() == '\0');
    REFUSED(spadfast_create(NULL, NULL, &engine), "sensor is NULL");
    CHECK(engine == NULL);
    REFUSED(spadfast_create(&SENSOR, NULL, NULL), "engine is NULL");

    spadfast_sensor sensor;
#define BAD_SENSOR(field, value, word)                                                                                 \
    sensor = SENSOR, sensor.field = value;                                                                             \
    REFUSED(spadfast_create(&sensor, NULL, &engine), word)
    BAD_SENSOR(size, 0, "sensor.size");
    BAD_SENSOR(size, sizeof sensor - 8, "sensor.size");
    BAD_SENSOR(size, sizeof sensor + 8, "sensor.size");
    BAD_SENSOR(reserved, 1, "reserved");
    BAD_SENSOR(format, 7, "format");
    BAD_SENSOR(rows, -1, "rows");
    BAD_SENSOR(guide_width, INT32_MAX, "width");
    BAD_SENSOR(bin_width_m, NAN, "bin width");
    BAD_SENSOR(pulse_shape_length, 3, "pulse_shape is NULL");
    BAD_SENSOR(pulse_shape_length, SIZE_MAX, "pulse_shape_length");

    spadfast_options options;
#define BAD_OPTION(field, value, word)                                                                                 \
    options = (spadfast_options){.size = sizeof options}, options.field = value;                                       \
    REFUSED(spadfast_create(&SENSOR, &options, &engine), word)
    BAD_OPTION(size, 4, "options.size");
    BAD_OPTION(method, 9, "method");
    BAD_OPTION(backend, -1, "back end");
    BAD_OPTION(rate, 65, "rate");
    BAD_OPTION(stall_timeout_s, NAN, "stall_timeout_s");
}

static void setups(void) {
    spadfast_engine* engine;
    REFUSED(spadfast_create_from(NULL, &engine), "setup is NULL");
    REFUSED(spadfast_create_from(&(spadfast_setup){.sensor = &SENSOR}, &engine), "setup.size");

    spadfast_rig rig;
    spadfast_setup setup = {.size = sizeof setup};
    REFUSED(spadfast_create_from(&setup, &engine), "sensor is NULL");
    setup.sensor = &SENSOR, setup.prior = 3;
    REFUSED(spadfast_create_from(&setup, &engine), "prior");
    setup.rig = &rig, setup.prior = SPADFAST_PRIOR_GUIDED;
#define BAD_RIG(field, value, word)                                                                                    \
    rig = (spadfast_rig){.size = sizeof rig}, rig.field = value;                                                       \
    REFUSED(spadfast_create_from(&setup, &engine), word)
    BAD_RIG(size, 0, "rig.size");
    BAD_RIG(pixel_offsets_length, PIXELS, "pixel_offsets_m is NULL");
    BAD_RIG(bad_pixels, grey, "length is 0");
    BAD_RIG(fixed_returns_length, SIZE_MAX, "too many");
    BAD_RIG(photon_lag, NAN, "lag");
    BAD_RIG(field_of_view_degrees, 180, "field_of_view_degrees");
    BAD_RIG(calibration, "absent.npz", "absent.npz");

    rig = (spadfast_rig){.size = sizeof rig};
    spadfast_memory_plan plan = {.size = sizeof plan};
    REFUSED(spadfast_plan_memory(NULL, &plan), "setup is NULL");
    REFUSED(spadfast_plan_memory(&setup, NULL), "plan is NULL");
    CHECK(spadfast_plan_memory(&setup, &plan) == SPADFAST_OK && plan.fits && plan.cpu_bytes > 0);
    CHECK(spadfast_create_from(&setup, &engine) == SPADFAST_OK);
    REFUSED(spadfast_push_colour_guide_u8(engine, grey, MAP, 0), "x 3");
    check_it_works(engine);
}

static void arrays(void) {
    spadfast_engine* engine = create(&SENSOR);
    double time_s = 0;
    REFUSED(spadfast_push_guide_u8(engine, NULL, MAP, 0), "grey is NULL");
    REFUSED(spadfast_push_guide_u8(engine, NULL, 0, 0), "");
    REFUSED(spadfast_push_guide_u16(engine, words, MAP - 1, 0), "");
    REFUSED(spadfast_push_guide_f32(engine, depth, MAP + ((size_t)1 << 32), 0), "length");
    REFUSED(spadfast_push_guide_u8(engine, grey, MAP, NAN), "");
    REFUSED(spadfast_push_histogram_f32(engine, NULL, PIXELS * BINS, 0), "counts is NULL");
    REFUSED(spadfast_push_histogram_f32(engine, counts, PIXELS, 0), "");
    REFUSED(spadfast_push_binary_frames(engine, words, PIXELS, NULL, 1), "times_s is NULL");
    CHECK(spadfast_push_binary_frames(engine, words, PIXELS, &time_s, 1) < 0);
    REFUSED(spadfast_receive(engine, NULL, confidence, MAP, NULL, 0), "depth_m is NULL");
    REFUSED(spadfast_receive(engine, depth, NULL, MAP, NULL, 0), "confidence is NULL");
    REFUSED(spadfast_receive(engine, depth, depth, MAP, NULL, 0), "");
    REFUSED(spadfast_receive(engine, depth, confidence, MAP - 1, NULL, 0), "");
    REFUSED(spadfast_receive(engine, depth, confidence, MAP, NULL, -1), "wait_s");
    REFUSED(spadfast_receive(engine, depth, confidence, MAP, NULL, NAN), "wait_s");
    REFUSED(spadfast_get_info(engine, NULL), "info is NULL");
    REFUSED(spadfast_get_info(engine, &(spadfast_engine_info){.size = 8}), "info.size");
    CHECK(spadfast_receive(engine, depth, confidence, MAP, NULL, 0.001) == SPADFAST_NEEDS_INPUT);
    check_it_works(engine);
}

static void handles(void) {
    spadfast_engine* destroyed = create(&SENSOR);
    CHECK(spadfast_destroy(destroyed) == SPADFAST_OK && spadfast_destroy(NULL) == SPADFAST_OK);
    spadfast_engine* live = create(&SENSOR);
    spadfast_engine* wrong[] = {NULL, destroyed, (spadfast_engine*)1, (spadfast_engine*)grey};
    for (int i = 0; i < 4; i++) {
        CHECK(spadfast_push_guide_u8(wrong[i], grey, MAP, 0) == SPADFAST_ERROR_HANDLE);
        CHECK(spadfast_push_binary_frames(wrong[i], NULL, 0, NULL, 0) == SPADFAST_ERROR_HANDLE);
        CHECK(spadfast_receive(wrong[i], depth, confidence, MAP, NULL, 0) == SPADFAST_ERROR_HANDLE);
        CHECK(spadfast_flush(wrong[i]) == SPADFAST_ERROR_HANDLE && spadfast_reset(wrong[i]) == SPADFAST_ERROR_HANDLE);
        CHECK(spadfast_cancel(wrong[i]) == SPADFAST_ERROR_HANDLE);
        CHECK(!wrong[i] || spadfast_destroy(wrong[i]) == SPADFAST_ERROR_HANDLE);
    }
    check_it_works(live);
}

static void* fail_on_another_thread(void* unused) {
    CHECK(*spadfast_last_error() == '\0');
    CHECK(spadfast_flush(NULL) == SPADFAST_ERROR_HANDLE);
    return unused;
}

static void error_texts(void) {
    REFUSED(spadfast_create(&SENSOR, NULL, NULL), "engine is NULL");
    const char* text = spadfast_last_error();
    pthread_t thread;
    pthread_create(&thread, NULL, fail_on_another_thread, NULL);
    pthread_join(thread, NULL);
    CHECK(strcmp(text, "engine is NULL.") == 0);
}

int main(int argc, char** argv) {
    (void)argc;
#define RUN(name)                                                                                                      \
    if (strcmp(argv[1], #name) == 0) {                                                                                 \
        return name(), 0;                                                                                              \
    }
    RUN(descriptions)
    RUN(setups)
    RUN(arrays)
    RUN(handles)
    RUN(error_texts)
    return 2;
}
