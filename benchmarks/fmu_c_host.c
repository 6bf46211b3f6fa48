/* Times set, step and get, and counts allocations meanwhile. For Linux with glibc.
 *
 * Arguments: library, GUID, steps, count of inputs, then each input's reference, mean, amplitude, cycles in
 * 512 steps and phase, then the references of the outputs.
 * Prints nanoseconds of processor time per step and the count of allocations.
 */

#include <math.h>
#include <time.h>

#include "host.h"

enum { MOST_PORTS = 64, ROWS = 512 };

static long allocations;
void *__libc_malloc(size_t), *__libc_calloc(size_t, size_t), *__libc_realloc(void *, size_t);
void *malloc(size_t size) { return allocations++, __libc_malloc(size); }
void *calloc(size_t count, size_t size) { return allocations++, __libc_calloc(count, size); }
void *realloc(void *old, size_t size) { return allocations++, __libc_realloc(old, size); }

static double seconds(void) {
    struct timespec now;
    clock_gettime(CLOCK_THREAD_CPUTIME_ID, &now);
    return now.tv_sec + 1e-9 * now.tv_nsec;
}

int main(int argc, char **argv) {
    const Fmi fmi = load(argv[1]);
    const long steps = atol(argv[3]);
    const int input_count = atoi(argv[4]), output_count = argc - 5 - 5 * input_count;
    fmi2ValueReference inputs[MOST_PORTS], outputs[MOST_PORTS];
    static double rows[ROWS * MOST_PORTS], results[MOST_PORTS];
    for (int i = 0; i < input_count; i++) {
        char **given = argv + 5 + 5 * i;
        inputs[i] = atol(given[0]);
        for (int row = 0; row < ROWS; row++) {
            const double angle = 2 * M_PI * atof(given[3]) * row / ROWS + atof(given[4]);
            rows[row * input_count + i] = atof(given[1]) + atof(given[2]) * sin(angle);
        }
    }
    for (int i = 0; i < output_count; i++) outputs[i] = atol(argv[5 + 5 * input_count + i]);

    allocations = 0;
    fmi2Component instance = instantiate(&fmi, argv[2]);
    EXPECT(allocations > 0); /* or else the counter does not see the FMU */
    initialise(&fmi, instance);

    int status = fmi2OK;
    allocations = 0;
    const double start = seconds();
    for (long step = 0; step < steps; step++) {
        status |= fmi.SetReal(instance, inputs, input_count, rows + step % ROWS * input_count);
        status |= fmi.DoStep(instance, step * 1e-3, 1e-3, fmi2True);
        status |= fmi.GetReal(instance, outputs, output_count, results);
    }
    const double elapsed = seconds() - start;
    const long allocated = allocations;
    EXPECT(status == fmi2OK);
    printf("%g %ld\n", 1e9 * elapsed / steps, allocated);
    fmi.FreeInstance(instance);
    return 0;
}
