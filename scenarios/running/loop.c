/* The master's loop: it does the operations that operations.py lists, step after step, and records the rows.
 * It knows no model and no file. loop.py declares the same two structures. */

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

#ifdef _WIN32
#define EXPORT __declspec(dllexport)
#else
#define EXPORT __attribute__((visibility("default")))
#endif

enum { PLAY, SET, STEP, GET, HOLD, METER, LATCH };
enum { OK, WARNING, DISCARD, NOT_FINITE = -1, ENDED = -2 };
enum { STEPS_DONE, ROWS_DONE, ACTIVE };

#define EACH_TYPE(DO)                                                                               \
    DO(0, double) DO(1, float) DO(2, int8_t) DO(3, uint8_t) DO(4, int16_t) DO(5, uint16_t)          \
    DO(6, int32_t) DO(7, uint32_t) DO(8, int64_t) DO(9, uint64_t) DO(10, bool)

typedef struct {
    int32_t kind, type;
    int32_t option; /* GET: the values must be finite. SET: a LATCH has filled the buffer. PLAY: hold.
                     * METER: the user's FMU sends the speed. */
    int32_t fmi_version, component, warned;
    int64_t every, phase;
    void (*function)(void);
    void *instance;
    const uint32_t *references;
    size_t reference_count;
    void *buffer; /* SET, GET: the FMU's values. PLAY: the series' values. HOLD, METER: what is held. */
    size_t buffer_size;
    int64_t count;
    const int64_t *slots, *places;
    const double *numbers; /* SET, GET: each factor and offset, if any differ from 1 and 0. PLAY: the times. */
    double size;
    int64_t cursor;
} Operation;

typedef struct {
    Operation *operations; /* those of a step, then those of a row */
    int64_t step_count, total_count;
    double *values;
    volatile int64_t *progress; /* another process reads it, also after a crash */
    const int64_t *marks;       /* the step after which each row is taken */
    int64_t row_count, width;
    double *rows;
    int64_t stopped_at;
    double time; /* what the FMU that stopped the loop had reached */
} Loop;

static inline int exchange(const Operation *o) {
    if (o->fmi_version == 2) {
        typedef int Function(void *, const uint32_t *, size_t, void *);
        return ((Function *)o->function)(o->instance, o->references, o->reference_count, o->buffer);
    }
    typedef int Function(void *, const uint32_t *, size_t, void *, size_t);
    return ((Function *)o->function)(o->instance, o->references, o->reference_count, o->buffer, o->buffer_size);
}

static inline bool is_plain(const Operation *o) { return !o->type && !o->places && !o->numbers; }

static inline void fill(const Operation *o, const double *values) {
    const int64_t count = o->count, *slots = o->slots;
    if (is_plain(o)) {
        double *buffer = o->buffer;
        for (int64_t i = 0; i < count; i++) buffer[i] = values[slots[i]];
        return;
    }
    for (int64_t i = 0; i < count; i++) {
        double value = values[slots[i]];
        if (o->numbers) value = (value - o->numbers[2 * i + 1]) / o->numbers[2 * i];
        const int64_t place = o->places ? o->places[i] : i;
#define STORE(number, Type) case number: ((Type *)o->buffer)[place] = (Type)value; break;
        switch (o->type) { EACH_TYPE(STORE) }
    }
}

static inline int set(const Operation *o, const double *values) {
    if (!o->option) fill(o, values);
    return exchange(o);
}

static inline int get(const Operation *o, double *values) {
    const int status = exchange(o);
    const int64_t count = o->count, *slots = o->slots;
    if (status != OK && status != WARNING) return status;
    if (is_plain(o)) {
        const double *buffer = o->buffer;
        for (int64_t i = 0; i < count; i++) values[slots[i]] = buffer[i];
    } else {
        for (int64_t i = 0; i < count; i++) {
            double value = 0.0;
            const int64_t place = o->places ? o->places[i] : i;
#define LOAD(number, Type) case number: value = (double)((const Type *)o->buffer)[place]; break;
            switch (o->type) { EACH_TYPE(LOAD) }
            values[slots[i]] = o->numbers ? value * o->numbers[2 * i] + o->numbers[2 * i + 1] : value;
        }
    }
    for (int64_t i = 0; o->option && i < count; i++) {
        if (!__builtin_isfinite(values[slots[i]])) return NOT_FINITE;
    }
    return status;
}

static inline int step(const Operation *o, int64_t number, double *reached) {
    const int64_t first = (o->every == 1 ? number : number / o->every) * o->count;
    int worst = OK;
    for (int64_t part = first; part < first + o->count; part++) {
        const double time = part * o->size;
        int status;
        *reached = time + o->size;
        if (o->fmi_version == 2) {
            status = ((int (*)(void *, double, double, int))o->function)(o->instance, time, o->size, 1);
        } else {
            typedef int Function(void *, double, double, bool, bool *, bool *, bool *, double *);
            bool event = false, ends = false, early = false;
            status = ((Function *)o->function)(o->instance, time, o->size, true, &event, &ends, &early, reached);
            if (ends && status <= DISCARD) return ENDED;
        }
        if (status == WARNING) worst = WARNING;
        else if (status != OK) return status;
    }
    return worst;
}

/* As numpy.interp. Time only rises, so the search goes on from where it was. */
static inline double play(Operation *o, double time) {
    const double *times = o->numbers, *points = o->buffer;
    while (o->cursor + 1 < o->count && times[o->cursor + 1] <= time) o->cursor++;
    const int64_t i = o->cursor;
    if (o->option || i + 1 == o->count || time <= times[i]) return points[i];
    return (points[i + 1] - points[i]) / (times[i + 1] - times[i]) * (time - times[i]) + points[i];
}

static inline void meter(const Operation *o, double *values) {
    const double *held = o->buffer;
    const double torque = o->option ? held[0] : values[o->slots[0]];
    const double inertia = o->option ? held[2] : values[o->slots[2]];
    const double gained = values[o->slots[1]] - held[1];
    const double speed = held[1] + (o->option ? gained / 2 : 0.0);
    values[o->slots[3]] += (o->size * torque - inertia * gained) * speed;
}

static inline int perform(Loop *loop, int64_t first, int64_t end, int64_t number) {
    double *values = loop->values;
    for (Operation *o = loop->operations + first, *last = loop->operations + end; o < last; o++) {
        if (o->every != 1 && number % o->every != o->phase) continue;
        int status = OK;
        loop->progress[ACTIVE] = o->component;
        if (o->kind == SET) status = set(o, values);
        else if (o->kind == STEP) status = step(o, number, &loop->time);
        else if (o->kind == GET) status = get(o, values);
        else if (o->kind == PLAY) values[o->slots[0]] = play(o, number * o->size);
        else if (o->kind == METER) meter(o, values);
        else if (o->kind == LATCH) fill(o, values);
        else for (int i = 0; i < 3; i++) ((double *)o->buffer)[i] = values[o->slots[i]];
        if (status == WARNING) {
            o->warned = 1;
        } else if (status != OK) {
            loop->stopped_at = o - loop->operations;
            return status;
        }
    }
    return OK;
}

/* Steps until so many are done. Gives 0, or the status of the operation at which it stopped. */
EXPORT int advance(Loop *loop, int64_t until) {
    for (int64_t done = loop->progress[STEPS_DONE]; done < until;) {
        int status = perform(loop, 0, loop->step_count, done);
        if (status) return status;
        loop->progress[STEPS_DONE] = ++done;
        const int64_t row = loop->progress[ROWS_DONE];
        if (row < loop->row_count && loop->marks[row] == done) {
            if ((status = perform(loop, loop->step_count, loop->total_count, done))) return status;
            double *cells = loop->rows + row * loop->width + 1;
            for (int64_t i = 0; i < loop->width - 1; i++) cells[i] = loop->values[i];
            loop->progress[ROWS_DONE] = row + 1;
        }
    }
    return OK;
}
