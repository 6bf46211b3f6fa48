/* A user's FMU for FMI 2 and 3. It keeps its values in globals, as Simulink's exports do, and fails on request.
 * In each step y becomes gain times u, and x gains u times the step. */
#include <math.h>
#include <signal.h>
#include <stdbool.h>
#include <stdint.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

int pause(void), fork(void), getpid(void), chdir(const char *);

#define EXPORT __attribute__((visibility("default")))
enum { U, GAIN, Y, X, FAULT, WHEN, ONLY_STEP, MODE, ACTIVE, LENGTH, STEPS, ARRAY, SUM = ARRAY + 3,
       TOLERANCE, STOP, COUNT };
enum { NONE, CRASH, EXIT, HANG, NOT_A_NUMBER, ERROR, END, WARN, WARN_IN_SILENCE, DISCARD, CRASH_WHEN_FREED,
       END_IN_ERROR, BLAME, ABORT, LEAVE };

static double values[COUNT] = {[U] = 1, [GAIN] = 1, [MODE] = 1, [ARRAY] = 1, 2, 3}, now;
static char text[4096];
static void (*logger2)(void *, const char *, int, const char *, const char *, ...);
static void (*logger3)(void *, int, const char *, const char *);
static void *environment;
static bool logs_warnings, is_set;

static void say(int status, const char *format, double number) {
    char message[200];
    snprintf(message, sizeof message, format, number);
    if (logger2) logger2(environment, "probe", status, "", format, number);
    else logger3(environment, status, "", message);
}

/* With a helper process, as a wrapper of a tool has. Both write their ids to the file that `text` names. */
static void hang(void) {
    if (*text) {
        fork();
        FILE *file = fopen(text, "a");
        fprintf(file, "%d\n", getpid());
        fclose(file);
    }
    for (;;) pause();
}

static int misbehave(void) {
    if (now < values[WHEN] - 1e-9) return 0;
    switch ((int)values[FAULT]) {
    case CRASH: raise(SIGSEGV); break;
    case EXIT: exit(0);
    case HANG: hang(); break;
    case NOT_A_NUMBER: values[Y] = NAN; break;
    case ERROR: say(3, "gave up at %g s", now); return 3;
    case END_IN_ERROR: say(3, "gave up at %g s", now); values[FAULT] = END; return 2;
    case END: case DISCARD: return 2;
    case WARN: if (logs_warnings) say(1, "too hot at %g s", now); return 1;
    case WARN_IN_SILENCE: return 1;
    case BLAME: say(3, logger2 ? "##1: #r2# in #i7#, #r77#" : "##1: #2# in #7#, #77#", 0); return 3;
    case ABORT: abort();
    case LEAVE: chdir(".."); exit(0);
    }
    return 0;
}

static int advance(double time, double size) {
    if (fabs(time - now) > 1e-9) return say(3, "the time is not %g s", now), 3;
    if (values[ONLY_STEP] && fabs(size - values[ONLY_STEP]) > 1e-12) return say(3, "a step of %g s", size), 3;
    now = time + size, is_set = false;
    if (now > values[STOP]) return say(3, "the stop time is %g s", values[STOP]), 3;
    values[Y] = values[GAIN] * values[U];
    values[X] += values[U] * size;
    values[STEPS]++;
    values[SUM] = values[ARRAY] + 10 * values[ARRAY + 1] + 100 * values[ARRAY + 2];
    return misbehave();
}

#define ACCESS(Get, Set, Type, ...)                                                                   \
    EXPORT int Get(void *c, const unsigned *at, size_t n, Type *found __VA_ARGS__) {                  \
        if (is_set && now > 0) return say(3, "a Get before the step at %g s", now), 3;                \
        for (size_t i = 0; i < n; i++)                                                                \
            for (int k = 0; k < (at[i] == ARRAY ? 3 : 1); k++) *found++ = (Type)values[at[i] + k];    \
        return 0;                                                                                     \
    }                                                                                                 \
    EXPORT int Set(void *c, const unsigned *at, size_t n, const Type *given __VA_ARGS__) {            \
        for (size_t i = 0; i < n; i++)                                                                \
            for (int k = 0; k < (at[i] == ARRAY ? 3 : 1); k++) values[at[i] + k] = *given++;          \
        is_set = true;                                                                                \
        return 0;                                                                                     \
    }
ACCESS(fmi2GetReal, fmi2SetReal, double, )
ACCESS(fmi2GetInteger, fmi2SetInteger, int, )
ACCESS(fmi2GetBoolean, fmi2SetBoolean, int, )
ACCESS(fmi3GetFloat64, fmi3SetFloat64, double, , size_t count)
ACCESS(fmi3GetFloat32, fmi3SetFloat32, float, , size_t count)
ACCESS(fmi3GetUInt16, fmi3SetUInt16, uint16_t, , size_t count)
ACCESS(fmi3GetInt64, fmi3SetInt64, int64_t, , size_t count)
ACCESS(fmi3GetBoolean, fmi3SetBoolean, bool, , size_t count)

#define BOTH(name, parameters, body) EXPORT int fmi2##name parameters body EXPORT int fmi3##name parameters body
BOTH(SetString, (void *c, const unsigned *at, size_t n, const char **given),
     { values[LENGTH] = strlen(strncpy(text, *given, sizeof text - 1)); return 0; })
BOTH(SetDebugLogging, (void *c, bool on, size_t n, const char **names),
     { logs_warnings = on && n == 1 && !strcmp(*names, "logStatusWarning"); return 0; })
#define EXPERIMENT(name)                                                                              \
    EXPORT int name(void *c, bool has_tolerance, double tolerance, double start, bool stops, double stop) { \
        return values[TOLERANCE] = has_tolerance ? tolerance : -1, values[STOP] = stops ? stop : -1, 0; \
    }
EXPERIMENT(fmi2SetupExperiment) EXPERIMENT(fmi3EnterInitializationMode)
BOTH(ExitInitializationMode, (void *c), { return misbehave(); })
BOTH(FreeInstance, (void *c), { return values[FAULT] == CRASH_WHEN_FREED ? raise(SIGSEGV) : 0; })

EXPORT void *fmi2Instantiate(const char *name, int type, const char *guid, const char *where, void **callbacks) {
    memcpy(&logger2, callbacks, sizeof logger2);
    environment = callbacks[4];
    return values;
}

EXPORT void *fmi3InstantiateCoSimulation(const char *name, const char *token, const char *where, bool visible,
                                         bool logging, bool events, bool early, void *required, size_t count,
                                         void *given, void (*log)(void *, int, const char *, const char *)) {
    logger3 = log, environment = given;
    return values;
}

EXPORT int fmi2DoStep(void *c, double time, double size) { return advance(time, size); }
EXPORT int fmi2GetBooleanStatus(void *c, int kind, int *ended) { return *ended = values[FAULT] == END, 0; }
EXPORT int fmi2GetRealStatus(void *c, int kind, double *time) { return *time = now, 0; }

EXPORT int fmi3DoStep(void *c, double time, double size, bool keeps, bool *event, bool *ends, bool *early,
                      double *reached) {
    const int status = advance(time, size);
    *ends = status && values[FAULT] == END, *reached = now;
    return *ends ? 0 : status;
}
