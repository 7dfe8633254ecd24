/* Which build of the engine to load. Ahead-of-time code has one vector width, so there is a build for each. */
#ifndef SPADFAST_VECTOR_BITS_H
#define SPADFAST_VECTOR_BITS_H

#include <stdlib.h>
#include <string.h>

#define BUILD_PATH "%s/libspadfast-%d.so"
#define BITS_LIMIT "SPADFAST_MAX_VECTOR_BITS"
#define WRONG_BITS_LIMIT BITS_LIMIT " is '%s'. Use 128, 256 or 512."

/* The x86-64-v3 and v4 levels, by feature: compilers before GCC 12 do not know the levels' names. */
static int processor_bits(void) {
#ifdef __x86_64__
#define HAS __builtin_cpu_supports
    __builtin_cpu_init();
    if (HAS("avx2") && HAS("fma") && HAS("bmi") && HAS("bmi2")) {
        return HAS("avx512f") && HAS("avx512bw") && HAS("avx512cd") && HAS("avx512dq") && HAS("avx512vl") ? 512 : 256;
    }
#endif
    return 128;
}

/* The processor's width, within the user's limit. 0 if that limit is no width. */
static int allowed_bits(void) {
    int bits = processor_bits();
    const char* limit = getenv(BITS_LIMIT);
    if (!limit || !*limit) {
        return bits;
    }
    if (strcmp(limit, "128") && strcmp(limit, "256") && strcmp(limit, "512")) {
        return 0;
    }
    return atoi(limit) < bits ? atoi(limit) : bits;
}

#endif
