/* libspadfast.so. It loads the widest build of the engine that the processor runs, from the folder that it lies in
 * itself, and forwards every call. */
#define _GNU_SOURCE
#include "spadfast.h"
#include "vector_bits.h"

#include <dlfcn.h>
#include <limits.h>
#include <pthread.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

static char folder[PATH_MAX];
static char load_error[PATH_MAX + 512];
static void* build;
static pthread_once_t load_once = PTHREAD_ONCE_INIT;

/* Runs while the path that the host gave is still valid: it may be relative, and the host may change directory. */
__attribute__((constructor)) static void find_folder(void) {
    Dl_info self;
    if (dladdr(folder, &self) && realpath(self.dli_fname, folder)) {
        *strrchr(folder, '/') = '\0';
    }
}

/* Each function as: return type, name, its result when no build loads, parameters, arguments. */
#define STATUS(X, name, parameters, arguments) X(spadfast_status, name, SPADFAST_ERROR_MISSING, parameters, arguments)
#define CONTROL(X, name) STATUS(X, name, (spadfast_engine * engine), (engine))
#define PUSH(X, name, type)                                                                                            \
    STATUS(X, name, (spadfast_engine * engine, const type* values, size_t length, double time_s),                      \
           (engine, values, length, time_s))
#define FUNCTIONS(X)                                                                                                   \
    X(const char*, version, "", (void), ())                                                                            \
    X(const char*, last_error, load_error, (void), ())                                                                 \
    STATUS(X, vector_bits, (void), ())                                                                                 \
    X(spadfast_status, create, refuse_create(engine),                                                                  \
      (const spadfast_sensor* sensor, const spadfast_options* options, spadfast_engine** engine),                      \
      (sensor, options, engine))                                                                                       \
    X(spadfast_status, create_from, refuse_create(engine), (const spadfast_setup* setup, spadfast_engine** engine),    \
      (setup, engine))                                                                                                 \
    STATUS(X, plan_memory, (const spadfast_setup* setup, spadfast_memory_plan* plan), (setup, plan))                   \
    STATUS(X, internal_reconstruct, (const char* request, const void* host), (request, host))                          \
    STATUS(X, push_binary_frames,                                                                                      \
           (spadfast_engine * engine, const uint16_t* frames, size_t length, const double* times_s, size_t count),     \
           (engine, frames, length, times_s, count))                                                                   \
    PUSH(X, push_histogram_u16, uint16_t)                                                                              \
    PUSH(X, push_histogram_f32, float)                                                                                 \
    PUSH(X, push_guide_u8, uint8_t)                                                                                    \
    PUSH(X, push_guide_u16, uint16_t)                                                                                  \
    PUSH(X, push_guide_f32, float)                                                                                     \
    PUSH(X, push_colour_guide_u8, uint8_t)                                                                             \
    PUSH(X, push_colour_guide_u16, uint16_t)                                                                           \
    PUSH(X, push_colour_guide_f32, float)                                                                              \
    STATUS(                                                                                                            \
        X, receive,                                                                                                    \
        (spadfast_engine * engine, float* depth, float* confidence, size_t length, spadfast_map_info* info, double s), \
        (engine, depth, confidence, length, info, s))                                                                  \
    STATUS(X, get_info, (spadfast_engine * engine, spadfast_engine_info * info), (engine, info))                       \
    CONTROL(X, flush)                                                                                                  \
    CONTROL(X, cancel)                                                                                                 \
    CONTROL(X, reset)                                                                                                  \
    CONTROL(X, destroy)

#define DECLARE(type, name, failure, parameters, arguments) static type(*loaded_##name) parameters;
FUNCTIONS(DECLARE)

static void load(void) {
    int bits = allowed_bits();
    if (bits == 0) {
        snprintf(load_error, sizeof load_error, WRONG_BITS_LIMIT, getenv(BITS_LIMIT));
        return;
    }

    /* A missing build is an error. Falling back to a narrower one would lose speed without a word. */
    char path[PATH_MAX + 32];
    snprintf(path, sizeof path, BUILD_PATH, folder, bits);
    void* library = dlopen(path, RTLD_NOW | RTLD_LOCAL | RTLD_NODELETE);
#define FIND(type, name, failure, parameters, arguments) &&(loaded_##name = dlsym(library, "spadfast_" #name))
    if (library FUNCTIONS(FIND)) {
        build = library;
    } else {
        snprintf(load_error, sizeof load_error, "%s. Keep all libspadfast*.so files of a release in one folder.",
                 dlerror());
    }
}

static spadfast_status refuse_create(spadfast_engine** engine) {
    if (engine) {
        *engine = NULL;
    }
    return SPADFAST_ERROR_MISSING;
}

#define FORWARD(type, name, failure, parameters, arguments)                                                            \
    type spadfast_##name parameters {                                                                                  \
        pthread_once(&load_once, load);                                                                                \
        return build ? loaded_##name arguments : failure;                                                              \
    }
FUNCTIONS(FORWARD)
