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
enum { SPADFAST_PRIOR_DEFAULT = 0, SPADFAST_PRIOR_LEARNED = 1, SPADFAST_PRIOR_GUIDED = 2 };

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
    double tolerance_m;     /* With 4 or more iterations: skip to the last pass once depth changes by less (RMS). */
    double stall_timeout_s; /* How long a blocked push waits for the other stream. Default 5. May be INFINITY. */
} spadfast_options;

/* How a real rig differs from an ideal one. Every field is optional. Tables are laid out as the frames are pushed. */
typedef struct spadfast_rig {
    uint32_t size;
    int32_t bins_reversed;        /* Not 0: later bins are nearer. range_offset_m stays the nearest bin's range. */
    const char* calibration;      /* The path, in UTF-8, of a file that `spadfast calibrate` wrote. */
    const float* pixel_offsets_m; /* [row][column]: what each pixel adds to the true range. */
    size_t pixel_offsets_length;
    const uint8_t* bad_pixels; /* [row][column]: not 0 where a pixel is to be ignored. */
    size_t bad_pixels_length;
    const float* relative_bin_widths; /* [row][column][bin] or [bin]: 1 for an even bin. */
    size_t relative_bin_widths_length;
    const float* fixed_returns; /* [row][column][bin] or [bin]: mean counts that the optics add to each frame. */
    size_t fixed_returns_length;
    double pulses_per_frame;      /* Each histogram sums this many first-photon trials, so correct it for pile-up. */
    double wrap_before_m;         /* The bins span one laser period, and a nearer return is one period further. */
    double photon_lag;            /* Photon frames were taken this many guide periods later than their stamps say. */
    double field_of_view_degrees; /* The angle across the guide, for a camera whose matrix is not known. */
    double camera_matrix[9];      /* OpenCV's, row by row: fx 0 cx 0 fy cy 0 0 1. */
    double camera_distortion[5];  /* OpenCV's k1 k2 p1 p2 k3. */
    double array_offset_m[3];     /* Where the array is, seen from the camera: right, down, ahead. */
} spadfast_rig;

/* All that describes an engine. Only `sensor` is required. */
typedef struct spadfast_setup {
    uint32_t size;
    int32_t prior; /* SPADFAST_PRIOR_. The default is the learned one. */
    const spadfast_sensor* sensor;
    const spadfast_rig* rig;
    const spadfast_options* options;
} spadfast_setup;

/* The memory that an engine would set aside. */
typedef struct spadfast_memory_plan {
    uint32_t size;
    int32_t fits;              /* 0 if the CPU back end would refuse the job here. spadfast_create then says why. */
    int64_t cpu_bytes;         /* The computer's memory, with the CPU back end. */
    int64_t cuda_host_bytes;   /* The computer's memory, with the CUDA back end. */
    int64_t cuda_device_bytes; /* The card's memory, with the CUDA back end. */
    int64_t available_bytes;   /* The most that a job may plan on this computer. */
} spadfast_memory_plan;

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

/* The library's version, such as "0.2.0". Empty if the library could not load. */
const char* spadfast_version(void);

/* Width of the CPU kernels' vectors on this machine: 128, 256 or 512. Negative if the library could not load. */
int32_t spadfast_vector_bits(void);

/* What the calling thread's last failed call found, as UTF-8. Never NULL. Valid until its next failure or its end. */
const char* spadfast_last_error(void);

/* Checks the description, picks a back end and plans all memory. `options` may be NULL. */
spadfast_status spadfast_create(const spadfast_sensor* sensor, const spadfast_options* options,
                                spadfast_engine** engine);

/* The same, with a rig or a choice of prior. */
spadfast_status spadfast_create_from(const spadfast_setup* setup, spadfast_engine** engine);

/* Totals the memory that spadfast_create_from would take. It takes none, and opens no device. */
spadfast_status spadfast_plan_memory(const spadfast_setup* setup, spadfast_memory_plan* plan);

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

/* Queue one colour guide, [y][x][3] in the order red, green, blue, of any scale. */
spadfast_status spadfast_push_colour_guide_u8(spadfast_engine* engine, const uint8_t* rgb, size_t length,
                                              double time_s);
spadfast_status spadfast_push_colour_guide_u16(spadfast_engine* engine, const uint16_t* rgb, size_t length,
                                               double time_s);
spadfast_status spadfast_push_colour_guide_f32(spadfast_engine* engine, const float* rgb, size_t length, double time_s);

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
