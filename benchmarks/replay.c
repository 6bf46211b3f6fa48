/* Gives one FMU the inputs that it had in a run, with no master around it. */

#include <stddef.h>

typedef int Exchange(void *, const unsigned *, size_t, double *);
typedef int Step(void *, double, double, int);

int replay(Exchange *set, Step *step, Exchange *get, void *instance, const unsigned *inputs, size_t input_count,
           double *rows, const unsigned *outputs, size_t output_count, double *results, size_t steps, double size) {
    int worst = 0;
    for (size_t i = 0; i < steps; i++) {
        worst |= set(instance, inputs, input_count, rows + i * input_count);
        worst |= step(instance, i * size, size, 1);
        worst |= get(instance, outputs, output_count, results);
    }
    return worst;
}
