/* Random call sequences, each call held against a copy of the standard's state machine.
 *
 *   fuzz LIBRARY GUID OTHER_LIBRARY OTHER_GUID CALLS < variables
 *
 * Each line of `variables` is: reference, type (R, I or B), role (input, parameter, fixed or output, by its
 * first letter), a usual value, lowest, highest. Each sequence runs alone and then again beside the others, on
 * threads, and must give the same values. Prints the count of steps that succeeded and of calls that failed.
 */

#include <math.h>
#include <pthread.h>
#include <stdint.h>
#include <string.h>

#include "host.h"

enum { INSTANTIATED = 1, INITIALISING = 2, STEPPING = 4, TERMINATED = 8, FAILED = 16, ANY_MODE = 31 };
enum { SETTABLE = INSTANTIATED | INITIALISING | STEPPING };
enum { MOST_VARIABLES = 50000, THREADS = 3 };
typedef enum { MUST_FAIL, MUST_PASS, MAY_FAIL } Outcome;

typedef struct {
    fmi2ValueReference reference;
    char type, role;
    double usual, low, high;
} Variable;

typedef struct {
    uint64_t random, digest;
    fmi2Component instance;
    fmi2FMUstate saved;
    int mode, saved_mode, errors_logged;
    double time, saved_time;
    long steps, failures;
} Run;

static Fmi fmi;
static const char *guid;
static long call_count;
static Variable variables[MOST_VARIABLES];
static int variable_count, port_count; /* inputs and outputs come first */
static fmi2FMUstate foreign_state;
static char *foreign_bytes;
static size_t foreign_size;
static const double NOT_FINITE[] = {NAN, INFINITY, -INFINITY};

static unsigned below(Run *run, unsigned limit) {
    run->random = run->random * 6364136223846793005u + 1442695040888963407u; /* Knuth's MMIX generator */
    return (run->random >> 33) % limit;
}

static void count_message(fmi2ComponentEnvironment run, fmi2String name, fmi2Status status, fmi2String category,
                          fmi2String message, ...) {
    char text[4096];
    va_list arguments;
    va_start(arguments, message);
    EXPECT(vsnprintf(text, sizeof text, message, arguments) > 0 && strlen(name) && strlen(category));
    va_end(arguments);
    ((Run *)run)->errors_logged += status == fmi2Error;
}

/* Whether the call passed. One that fails a sound instance must log exactly one line. */
static int judge(Run *run, int line, int modes, Outcome outcome, fmi2Status status) {
    if (!(run->mode & modes)) outcome = MUST_FAIL;
    const int passed = status == fmi2OK, logged = run->errors_logged;
    if ((!passed && status != fmi2Error) || (outcome != MAY_FAIL && passed != (int)outcome) ||
        (run->mode != FAILED && logged != !passed)) {
        fprintf(stderr, "fuzz.c:%d: status %d in mode %d, %d errors logged\n", line, status, run->mode, logged);
        exit(1);
    }
    run->errors_logged = 0;
    if (!passed) run->mode = FAILED, run->failures++;
    return passed;
}
#define CALL(modes, outcome, function, ...) \
    judge(run, __LINE__, modes, outcome, fmi.function(run->instance, ##__VA_ARGS__))
#define REFUSED(...) CALL(ANY_MODE, MUST_FAIL, __VA_ARGS__)

static void create(Run *run) {
    fmi2CallbackFunctions callbacks = {count_message, NULL, NULL, NULL, run}, silent = {0};
    EXPECT(!fmi.Instantiate(NULL, fmi2CoSimulation, guid, "", &callbacks, 0, 0));
    EXPECT(!fmi.Instantiate("a", fmi2ModelExchange, guid, "", &callbacks, 0, 0));
    EXPECT(!fmi.Instantiate("a", fmi2CoSimulation, below(run, 2) ? "{0}" : NULL, "", &callbacks, 0, 0));
    EXPECT(!fmi.Instantiate("a", fmi2CoSimulation, guid, "", below(run, 2) ? &silent : NULL, 0, 0));
    EXPECT(run->errors_logged == 3);
    EXPECT(run->instance = fmi.Instantiate("%s%n", fmi2CoSimulation, guid, NULL, &callbacks, 0, below(run, 2)));
    run->mode = INSTANTIATED, run->time = 0.0, run->errors_logged = 0;
}

static void destroy(Run *run) {
    EXPECT(fmi.FreeFMUstate(run->instance, &run->saved) == fmi2OK && !run->saved);
    fmi.FreeInstance(run->instance);
}

static const Variable *any_variable(Run *run) {
    return variables + below(run, below(run, 4) ? port_count : variable_count);
}

static void set(Run *run, const Variable *v, double value) {
    const int whole = v->type == 'R' ? 0 : (int)fmax(-2e9, fmin(2e9, value));
    if (v->type == 'I') value = whole;
    const int inside = v->type == 'B' ? whole >= -1 && whole <= 255
                                      : isfinite(value) && value >= v->low && value <= v->high;
    const int left_open = v->role == 'i' && value == 0.0;
    const int rounded = v->type == 'R' && isfinite(value) && value >= v->low - 2e-6 * (1 + fabs(v->low)) &&
                        value <= v->high + 2e-6 * (1 + fabs(v->high));
    const Outcome outcome = v->role == 'o' ? MUST_FAIL
                            : !inside ? (left_open ? MUST_PASS : rounded ? MAY_FAIL : MUST_FAIL)
                            : v->role == 'f' && run->mode == STEPPING ? MAY_FAIL : MUST_PASS;
    if (v->type == 'R') CALL(SETTABLE, outcome, SetReal, &v->reference, 1, &value);
    else if (v->type == 'I') CALL(SETTABLE, outcome, SetInteger, &v->reference, 1, &whole);
    else CALL(SETTABLE, outcome, SetBoolean, &v->reference, 1, &whole);
}

static uint64_t get(Run *run, const Variable *v) {
    const int modes = v->role == 'o' ? ANY_MODE & ~INSTANTIATED : ANY_MODE;
    double value = 0.0;
    int whole = 0;
    uint64_t bits;
    if (v->type == 'R') CALL(modes, MUST_PASS, GetReal, &v->reference, 1, &value);
    else if (v->type == 'I') CALL(modes, MUST_PASS, GetInteger, &v->reference, 1, &whole);
    else CALL(modes, MUST_PASS, GetBoolean, &v->reference, 1, &whole);
    EXPECT(isfinite(value));
    memcpy(&bits, &value, sizeof bits);
    return bits + (unsigned)whole;
}

static uint64_t step(Run *run, double size) {
    uint64_t digest = 0;
    if (CALL(STEPPING, MAY_FAIL, DoStep, run->time, size, fmi2False)) run->time += size, run->steps++;
    for (int i = 0; i < port_count; i++) digest = digest * 31 + get(run, variables + i);
    return digest;
}

static void move_on(Run *run, int call) {
    const double start = below(run, 100) - 50.0;
    if (call == 0 && CALL(ANY_MODE, MUST_PASS, Reset)) run->mode = INSTANTIATED, run->time = 0.0;
    if (call == 1 && CALL(INSTANTIATED, MUST_PASS, SetupExperiment, 1, 1e-6, start, 0, 0.0)) run->time = start;
    if (call == 2 && CALL(INSTANTIATED, MUST_PASS, EnterInitializationMode)) run->mode = INITIALISING;
    if (call == 3 && CALL(INITIALISING, MAY_FAIL, ExitInitializationMode)) run->mode = STEPPING;
    if (call == 4 && CALL(STEPPING, MUST_PASS, Terminate)) run->mode = TERMINATED;
}

static void save(Run *run) {
    CALL(ANY_MODE, MUST_PASS, GetFMUstate, &run->saved);
    run->saved_mode = run->mode, run->saved_time = run->time;
}

static void restore(Run *run, fmi2FMUstate state) {
    if (CALL(ANY_MODE, state ? MUST_PASS : MUST_FAIL, SetFMUstate, state)) {
        run->mode = run->saved_mode, run->time = run->saved_time;
    }
}

static void serialise(Run *run) {
    size_t size;
    fmi2FMUstate copy = NULL;
    save(run);
    CALL(ANY_MODE, MUST_PASS, SerializedFMUstateSize, run->saved, &size);
    const size_t cut = below(run, size);
    char *bytes = malloc(size), *truncated = malloc(cut + 1);
    CALL(ANY_MODE, MUST_PASS, SerializeFMUstate, run->saved, bytes, size);
    CALL(ANY_MODE, MUST_PASS, DeSerializeFMUstate, bytes, size, &copy);
    const uint64_t expected = step(run, 2.5e-3);
    fmi2FMUstate none = NULL;
    REFUSED(SerializeFMUstate, run->saved, truncated, cut);
    REFUSED(DeSerializeFMUstate, memcpy(truncated, bytes, cut), cut, &none);
    bytes[cut] ^= 1 << below(run, 8);
    REFUSED(DeSerializeFMUstate, bytes, size, &none);
    if (below(run, 2)) move_on(run, 0), move_on(run, 2), move_on(run, 3); /* to other parameters */
    restore(run, copy);
    EXPECT(step(run, 2.5e-3) == expected && !none);
    CALL(ANY_MODE, MUST_PASS, FreeFMUstate, &copy);
    free(bytes), free(truncated);
}

static void misuse(Run *run) {
    const Variable *v = any_variable(run);
    const fmi2ValueReference unknown = 0x80000000u + below(run, 1u << 30);
    const double bad = NOT_FINITE[below(run, 3)];
    double real = 0.0;
    int whole = 1;
    size_t size;
    fmi2String text = below(run, 2) ? "%n#" : NULL;
    fmi2FMUstate state = foreign_state;
    switch (below(run, 26)) {
    case 0: set(run, v, bad); break;
    case 1: set(run, v, below(run, 2) ? v->low - 1 : v->high + 1); break;
    case 2: REFUSED(SetReal, &unknown, 1, &real); break;
    case 3: REFUSED(GetInteger, &unknown, 1, &whole); break;
    case 4: REFUSED(SetReal, NULL, 1, &real); break;
    case 5: REFUSED(SetBoolean, &v->reference, 1, NULL); break;
    case 6: REFUSED(GetReal, &v->reference, 1, NULL); break;
    case 7: REFUSED(GetBoolean, NULL, 1, &whole); break;
    case 8: REFUSED(GetString, &v->reference, 1, &text), REFUSED(SetString, &v->reference, 1, &text); break;
    case 9: REFUSED(DoStep, run->time, below(run, 2) ? bad : -1e-3, 0); break;
    case 10: REFUSED(DoStep, below(run, 2) ? bad : run->time + 1, 1e-3, 0); break;
    case 11: REFUSED(SetupExperiment, 0, 0.0, bad, 0, 0.0); break;
    case 12: REFUSED(GetFMUstate, below(run, 2) ? &state : NULL); break;
    case 13: REFUSED(SetFMUstate, below(run, 2) ? state : NULL), REFUSED(FreeFMUstate, &state); break;
    case 14: REFUSED(SerializedFMUstateSize, run->saved, NULL), REFUSED(SerializedFMUstateSize, NULL, &size); break;
    case 15: REFUSED(SerializeFMUstate, run->saved, NULL, 1u << 30); break;
    case 16: REFUSED(DeSerializeFMUstate, foreign_bytes, foreign_size, &state); break;
    case 17: REFUSED(DeSerializeFMUstate, NULL, 8, &state), REFUSED(DeSerializeFMUstate, "", 0, NULL); break;
    case 18: REFUSED(SetDebugLogging, 1, 1, below(run, 2) ? &text : NULL); break;
    case 19: REFUSED(CancelStep); break;
    case 20: REFUSED(GetDirectionalDerivative, NULL, 1, NULL, 1, NULL, NULL); break;
    case 21: REFUSED(SetRealInputDerivatives, &v->reference, 1, &whole, &real); break;
    case 22: REFUSED(GetRealOutputDerivatives, &v->reference, 1, &whole, &real); break;
    case 23: REFUSED(GetRealStatus, fmi2LastSuccessfulTime, NULL), REFUSED(GetStatus, fmi2DoStepStatus, NULL); break;
    case 24: REFUSED(GetBooleanStatus, fmi2Terminated, NULL), REFUSED(GetIntegerStatus, fmi2Terminated, NULL); break;
    default: REFUSED(GetStringStatus, fmi2PendingStatus, NULL);
    }
}

static void *fuzz(void *argument) {
    Run *run = argument;
    create(run);
    for (long call = 0; call < call_count; call++) {
        const unsigned die = below(run, 100);
        const Variable *v = any_variable(run);
        /* Steer towards stepping, or nearly every call would meet a failed instance. */
        if (run->mode != STEPPING && below(run, 2)) {
            move_on(run, run->mode == INSTANTIATED ? 1 + below(run, 2) : run->mode == INITIALISING ? 3 : 0);
        } else if (die < 30) run->digest = run->digest * 31 + step(run, 1e-3 * below(run, 4));
        else if (die < 60 && v->role != 'o') set(run, v, v->usual);
        else if (die < 70) run->digest += get(run, v);
        else if (die < 74) set(run, v, ldexp(below(run, 2) ? 1.0 : -1.0, (int)below(run, 2000) - 1000));
        else if (die < 76) set(run, v, below(run, 2) ? v->low : v->high);
        else if (die < 80) move_on(run, below(run, 5));
        else if (die < 83) save(run);
        else if (die < 86) restore(run, run->saved);
        else if (die < 88) serialise(run);
        else if (die < 99) misuse(run);
        else destroy(run), create(run);
    }
    destroy(run);
    return NULL;
}

static void call_without_an_instance(void) {
    typedef fmi2Status (*Call)(fmi2Component, void *, void *, void *, void *, void *, void *);
#define REFUSE_NULL(name)                                                                            \
    if (!strstr("GetTypesPlatform GetVersion Instantiate FreeInstance", #name)) {                    \
        volatile Call call = (Call)fmi.name; /* zeros suit every signature */                        \
        EXPECT(call(NULL, NULL, NULL, NULL, NULL, NULL, NULL) == fmi2Error);                         \
    }
    EACH_FUNCTION(REFUSE_NULL)
    fmi.FreeInstance(NULL);
}

int main(int argc, char **argv) {
    fmi = load(argv[1]), guid = argv[2], call_count = atol(argv[5]);
    for (Variable *v = variables; variable_count < MOST_VARIABLES; v++, variable_count++) {
        if (scanf("%u %c %c %lf %lf %lf", &v->reference, &v->type, &v->role, &v->usual, &v->low, &v->high) != 6) break;
        port_count += v->role == 'i' || v->role == 'o';
    }
    const Fmi other = load(argv[3]);
    fmi2Component stranger = instantiate(&other, argv[4]);
    other.GetFMUstate(stranger, &foreign_state);
    other.SerializedFMUstateSize(stranger, foreign_state, &foreign_size);
    EXPECT(other.SerializeFMUstate(stranger, foreign_state, foreign_bytes = malloc(foreign_size), foreign_size) == fmi2OK);

    call_without_an_instance();
    Run alone[THREADS], together[THREADS];
    pthread_t threads[THREADS];
    long steps = 0, failures = 0;
    for (int i = 0; i < THREADS; i++) together[i] = alone[i] = (Run){.random = i + 1}, fuzz(alone + i);
    for (int i = 0; i < THREADS; i++) EXPECT(!pthread_create(threads + i, NULL, fuzz, together + i));
    for (int i = 0; i < THREADS; i++) {
        EXPECT(!pthread_join(threads[i], NULL) && together[i].digest == alone[i].digest);
        steps += alone[i].steps, failures += alone[i].failures;
    }
    printf("%ld %ld\n", steps, failures);
    other.FreeFMUstate(stranger, &foreign_state), other.FreeInstance(stranger), free(foreign_bytes);
    return 0;
}
