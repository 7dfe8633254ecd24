/* SpadFast: depth video from single-photon LiDAR data and a camera's frames.
 *
 * Describe the sensor, push photon frames and guides with their time stamps, and receive depth maps.
 * Pushes copy and queue. The work runs inside spadfast_receive, on its caller's thread.
 *
 * - Every function may be called from any thread. None prints, exits or keeps a pointer that it was given.
 * - Zero a struct, then set `size` to its sizeof. A field that stays 0 takes its default.
 * - Arrays are dense and row-major. A length counts elements, not bytes.
 */
#ifndef SPADFAST_H
#define SPADFAST_H

#include <stddef.h>
#include <stdint.h>

#ifdef __cplusplus
extern "C" {
#endif

/* An opaque handle. One that was destroyed, or never made, gives SPADFAST_ERROR_HANDLE. */
typedef struct spadfast_engine spadfast_engine;

/* 0 is success, a positive value is another normal outcome, and a negative one is an error: see spadfast_last_error. */
typedef int32_t spadfast_status;
enum {
    SPADFAST_OK = 0,
    SPADFAST_LATE = 1,        /* Discarded: its time lies before a frame already pushed, or in a closed period. */
    SPADFAST_REPEATED = 2,    /* Discarded: its time equals that of the frame before. */
    SPADFAST_DROPPED = 3,     /* Discarded: the queue was full, or a reset came while the push waited. */
    SPADFAST_NEEDS_INPUT = 4, /* The next map needs frames that have not been pushed yet. */
    SPADFAST_ENDED = 5,       /* The stream was flushed, and all its maps have been received. */

    SPADFAST_ERROR_ARGUMENT = -1,  /* A null pointer, a wrong size or length, or a value out of range. */
    SPADFAST_ERROR_HANDLE = -2,    /* Not a live engine, or it was destroyed during the call. */
    SPADFAST_ERROR_STATE = -3,     /* The call is not allowed now, such as a push after a flush. */
    SPADFAST_ERROR_CANCELLED = -4, /* spadfast_cancel was called, and spadfast_reset has not been since. */
    SPADFAST_ERROR_MISSING = -5,   /* A device or library is missing. */
    SPADFAST_ERROR_DEVICE = -6,    /* The CUDA device failed. Destroy the engine. */
    SPADFAST_ERROR_MEMORY = -7,
    SPADFAST_ERROR_INTERNAL = -8
};

enum { SPADFAST_FORMAT_HISTOGRAM = 0, SPADFAST_FORMAT_BINARY = 1 };
enum { SPADFAST_METHOD_PLUG_AND_PLAY = 0, SPADFAST_METHOD_NAIVE = 1 };
enum { SPADFAST_ALIGN_XYZ = 0, SPADFAST_ALIGN_XY = 1, SPADFAST_ALIGN_NONE = 2 };
enum { SPADFAST_BACKEND_AUTO = 0, SPADFAST_BACKEND_CPU = 1, SPADFAST_BACKEND_CUDA = 2 };
enum { SPADFAST_OVERFLOW_BLOCK = 0, SPADFAST_OVERFLOW_DROP = 1 };

/* The SPAD array and the camera beside it. The fields from `rows` to `frames_per_guide` are required. */
typedef struct spadfast_sensor {
    uint32_t size;
    int32_t format; /* SPADFAST_FORMAT_ */
    int32_t rows;
    int32_t columns;
    int32_t bins;
    int32_t guide_width; /* Depth maps have the guide's size. */
    int32_t guide_height;
    int32_t reserved;         /* Must be 0. */
    double bin_width_m;       /* Range of one bin, c t / 2. */
    double pulse_sigma_m;     /* Standard deviation of the laser pulse, as a range. */
    double guide_period_s;    /* The usual time between two guides. */
    double frames_per_guide;  /* The usual number of photon frames in that time. It may be fractional. */
    double range_offset_m;    /* Range of the centre of bin 0. */
    double gate_near_m;       /* Returns outside the gate are ignored. Both 0: no gate. */
    double gate_far_m;        /* May be INFINITY. */
    double counts_per_photon; /* What one photon adds to a histogram. Default 1. */
    /* x, y of the array's outer corners in guide pixels: first row's start and end, then last row's end and start.
     * All 0: the whole guide. */
    double corners[8];
    int32_t interleaved;      /* Not 0: an all-zero histogram means that the pixel was not read in that frame. */
    int32_t no_pile_up;       /* Not 0: a binary frame's photon is not the earliest, so do not correct for that. */
    const float* pulse_shape; /* A measured pulse, one value a bin, or NULL for a Gaussian. */
    size_t pulse_shape_length;
} spadfast_sensor;

/* Settings. The defaults suit most sensors. */
typedef struct spadfast_options {
    uint32_t size;
    int32_t method;         /* SPADFAST_METHOD_ */
    int32_t alignment;      /* SPADFAST_ALIGN_ */
    int32_t backend;        /* SPADFAST_BACKEND_ */
    int32_t overflow;       /* SPADFAST_OVERFLOW_: what a push does when its queue is full. */
    int32_t iterations;     /* The most passes for one map, 1 to 32. */
    int32_t rate;           /* Maps for each guide period, 1 to 64. Default 1. */
    int32_t threads;        /* CPU threads, the receiving one included. Default: one for each core. */
    int32_t queue_guides;   /* Length of the input queues in guide periods, 2 to 1024. Default 4. */
    int32_t in_time_order;  /* Not 0: both streams are pushed merged in time order, so a gap never causes a wait. */
    double tolerance_m;     /* Passes stop once depth changes by less than this, as an RMS. */
    double stall_timeout_s; /* How long a blocked push waits for the other stream. Default 5. May be INFINITY. */
} spadfast_options;

/* Facts about one depth map. */
typedef struct spadfast_map_info {
    uint32_t size;
    int32_t iterations;    /* Passes that ran. */
    int64_t index;         /* Accepted guide g gives map g * rate. */
    int64_t photon_frames; /* Photon frames that went into the map. With none, its confidence is 0. */
    double time_s;         /* On the clock of the time stamps. */
    double change_m;       /* The last change between two passes, as an RMS. NaN if there was none. */
} spadfast_map_info;

/* What became of one stream's frames. */
typedef struct spadfast_stream_counters {
    int64_t accepted;
    int64_t late;
    int64_t repeated;
    int64_t dropped;
    int64_t missing; /* Never came, judged by the gaps between time stamps. */
    int64_t unused;  /* Accepted photon frames that lay too far from every guide. */
} spadfast_stream_counters;

/* An engine's fixed facts, and its totals since it was made or last reset. */
typedef struct spadfast_engine_info {
    uint32_t size;
    int32_t delay_guides;     /* The map of guide g is ready once guide g + delay and the photons up to it are in. */
    int32_t backend;          /* SPADFAST_BACKEND_CPU or SPADFAST_BACKEND_CUDA. */
    int32_t reserved;         /* Set to 0. */
    char backend_reason[256]; /* Why that back end was chosen, as UTF-8. */
    int64_t maps;
    spadfast_stream_counters photons;
    spadfast_stream_counters guides;
} spadfast_engine_info;

/* The library's version, such as "0.1.0". Empty if the library could not load. */
const char* spadfast_version(void);

/* Width of the CPU kernels' vectors on this machine: 128, 256 or 512. Negative if the library could not load. */
int32_t spadfast_vector_bits(void);

/* What the calling thread's last failed call found, as UTF-8. Never NULL. Valid until its next failure or its end. */
const char* spadfast_last_error(void);

/* Checks the description, picks a back end and plans all memory. `options` may be NULL. */
spadfast_status spadfast_create(const spadfast_sensor* sensor, const spadfast_options* options,
                                spadfast_engine** engine);

/* Wakes waiting calls, which return SPADFAST_ERROR_HANDLE, and frees all memory. NULL is ignored, as by free. */
spadfast_status spadfast_destroy(spadfast_engine* engine);

/* Queues binary frames, [frame][row][column]. A value is the bin of that pixel's photon; `bins` or more means none.
 * `times_s` has the middle of each frame's exposure. Returns SPADFAST_OK if all were queued, else the last other
 * outcome. */
spadfast_status spadfast_push_binary_frames(spadfast_engine* engine, const uint16_t* frames, size_t length,
                                            const double* times_s, size_t frame_count);

/* Queue one histogram frame, [row][column][bin]. */
spadfast_status spadfast_push_histogram_u16(spadfast_engine* engine, const uint16_t* counts, size_t length,
                                            double time_s);
spadfast_status spadfast_push_histogram_f32(spadfast_engine* engine, const float* counts, size_t length, double time_s);

/* Queue one grey guide, [y][x], of any scale. */
spadfast_status spadfast_push_guide_u8(spadfast_engine* engine, const uint8_t* grey, size_t length, double time_s);
spadfast_status spadfast_push_guide_u16(spadfast_engine* engine, const uint16_t* grey, size_t length, double time_s);
spadfast_status spadfast_push_guide_f32(spadfast_engine* engine, const float* grey, size_t length, double time_s);

/* Computes the next map into two buffers, each [y][x] with `length` elements. `info` may be NULL.
 * Waits for input at most `wait_s`, which may be 0 or INFINITY.
 * Returns SPADFAST_OK with a map, SPADFAST_NEEDS_INPUT or SPADFAST_ENDED. */
spadfast_status spadfast_receive(spadfast_engine* engine, float* depth_m, float* confidence, size_t length,
                                 spadfast_map_info* info, double wait_s);

/* Ends the stream, so that its last maps can be received. Pushing again needs spadfast_reset. */
spadfast_status spadfast_flush(spadfast_engine* engine);

/* Makes pushes and receives, running and future, return SPADFAST_ERROR_CANCELLED until spadfast_reset. */
spadfast_status spadfast_cancel(spadfast_engine* engine);

/* Forgets all frames and counters, and starts a new stream. */
spadfast_status spadfast_reset(spadfast_engine* engine);

spadfast_status spadfast_get_info(spadfast_engine* engine, spadfast_engine_info* info);

#ifdef __cplusplus
}
#endif

#endif
