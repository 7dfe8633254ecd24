/* The spadfast executable. It runs the command inside the build of the engine that suits the processor, which needs no
 * .NET and starts at once. What that cannot do goes to the full build in managed/, if there is one. */
#define _GNU_SOURCE
#include "vector_bits.h"

#include <dlfcn.h>
#include <errno.h>
#include <limits.h>
#include <stdbool.h>
#include <stdio.h>
#include <unistd.h>

enum { EXIT_BAD_INPUT = 2, EXIT_MISSING = 3 };

static bool is_off(const char* variable) {
    const char* value = getenv(variable);
    return value && strcmp(value, "0") == 0;
}

/* .NET's own switches narrow the vectors too, so that one setting serves both builds. */
static int within_dotnet_switches(int bits) {
    return is_off("DOTNET_EnableAVX2") ? 128 : is_off("DOTNET_EnableAVX512") && bits > 256 ? 256 : bits;
}

/* libtorch is reached through .NET. Every use of HVSR names its weights, and doctor tries libtorch. */
static bool uses_libtorch(char** arguments) {
    for (; *arguments; arguments++) {
        if (strncmp(*arguments, "--weights", strlen("--weights")) == 0 || strcmp(*arguments, "doctor") == 0) {
            return true;
        }
    }
    return false;
}

static int hand_over(const char* full_build, int bits, char** argv) {
    char width[16];
    snprintf(width, sizeof width, "%d", bits);
    setenv("DOTNET_PreferredVectorBitWidth", width, true);
    if (bits < processor_bits()) {
        setenv(bits == 128 ? "DOTNET_EnableAVX2" : "DOTNET_EnableAVX512", "0", true);
    }
    execv(full_build, argv);
    fprintf(stderr, "error: Cannot start %s: %s.\n", full_build, strerror(errno));
    return EXIT_MISSING;
}

int main(int argc, char** argv) {
    int bits = within_dotnet_switches(allowed_bits());
    if (bits == 0) {
        fprintf(stderr, "error: " WRONG_BITS_LIMIT "\n", getenv(BITS_LIMIT));
        return EXIT_BAD_INPUT;
    }

    char folder[PATH_MAX], build[PATH_MAX + 32], full_build[PATH_MAX + 32];
    if (!realpath("/proc/self/exe", folder)) {
        fprintf(stderr, "error: Cannot find this program's folder through /proc: %s.\n", strerror(errno));
        return EXIT_MISSING;
    }
    *strrchr(folder, '/') = '\0';
    snprintf(build, sizeof build, BUILD_PATH, folder, bits);
    snprintf(full_build, sizeof full_build, "%s/managed/spadfast", folder);
    if ((uses_libtorch(argv + 1) || access(build, F_OK) != 0) && access(full_build, F_OK) == 0) {
        return hand_over(full_build, bits, argv);
    }

    void* library = dlopen(build, RTLD_LAZY | RTLD_LOCAL);
    int (*command)(int, char**) = library ? dlsym(library, "spadfast_internal_command") : NULL;
    if (!command) {
        fprintf(stderr, "error: %s. Keep spadfast in the folder that it came in, and link to it.\n", dlerror());
        return EXIT_MISSING;
    }
    return command(argc - 1, argv + 1);
}
