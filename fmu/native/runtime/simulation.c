/* Initialisation and stepping. fmu/python/simulation.py does the same, in the same order. */

static const Declaration *declaration_at(int index) {
    const Declaration *declaration = DECLARATIONS + DECLARATION_COUNT - 1;
    while (declaration->first > index) declaration--;
    return declaration;
}

/* The first check that does not hold, or `count`. */
static inline int first_broken(const double *checks, int count) {
    int i = 0;
    while (i < count && checks[2 * i] != 0.0) i++;
    return i;
}

static const char *filled(char *text, const char *message, double value) {
    size_t length = 0;
    for (const char *gap; length < LONGEST_MESSAGE && (gap = strstr(message, "{}")); message = gap + 2) {
        length += snprintf(text + length, LONGEST_MESSAGE - length, "%.*s%g", (int)(gap - message), message, value);
    }
    if (length < LONGEST_MESSAGE) snprintf(text + length, LONGEST_MESSAGE - length, "%s", message);
    return text;
}

static RARELY_CALLED fmi2Status fail_check(Instance *instance, const char *message, double value) {
    char text[LONGEST_MESSAGE];
    return fail(instance, "%s", filled(text, message, value));
}

static RARELY_CALLED void warn(Instance *instance, int number, const char *message, double value) {
    char text[LONGEST_MESSAGE];
    instance->now.warned[number] = 1;
    emit(instance->logger, instance->environment, instance->name, fmi2Warning, filled(text, message, value));
}

/* The step still returns fmi2OK, since some hosts stop at anything else. */
static inline void log_warnings(Instance *instance) {
    double checks[2 * WARNING_COUNT + 2];
    model_check_outputs(instance->now.values, NULL, NULL, NULL, checks);
    for (int i = 0; i < WARNING_COUNT; i++) {
        if (checks[2 * i] == 0.0 && !instance->now.warned[i]) {
            warn(instance, i, CHECK_OUTPUTS_MESSAGES[i], checks[2 * i + 1]);
        }
    }
}

/* Of values that do not act, or are probably not meant. */
static RARELY_CALLED void log_value_warnings(Instance *instance) {
    double checks[2 * VALUE_WARNING_COUNT + 2];
    model_check_values(instance->now.values, NULL, NULL, NULL, checks);
    for (int i = 0; i < VALUE_WARNING_COUNT; i++) {
        if (checks[2 * i] == 0.0 && !instance->now.warned[WARNING_COUNT + i]) {
            warn(instance, WARNING_COUNT + i, CHECK_VALUES_MESSAGES[i], checks[2 * i + 1]);
        }
    }
}

/* Among the awaited speeds, the bit that says that no step has been taken. */
static const uint64_t BEFORE_FIRST_STEP = UINT64_C(1) << 63;

/* A bit for each speed input that is 0. */
static RARELY_CALLED uint64_t zero_speeds(const Instance *instance) {
    uint64_t bits = 0;
    for (const int *input = SPEED_INPUTS; *input >= 0; input++) bits = bits << 1 | (instance->now.values[*input] == 0.0);
    return bits;
}

static ALWAYS_INLINE int all_finite(const double *results) {
    /* Adding 1 to the exponent carries into the sign bit only for infinity and NaN. Working on the bits
     * keeps this test alive even if the sources are compiled with fast-math. */
    const uint64_t exponent = UINT64_C(0x7ff) << 52, one = UINT64_C(1) << 52;
    uint64_t carries = 0, bits;
    for (int i = 0; i < RESULT_COUNT; i++) {
        memcpy(&bits, results + i, sizeof bits);
        carries |= (bits & exponent) + one;
    }
    return !(carries >> 63);
}

static RARELY_CALLED fmi2Status fail_not_finite(Instance *instance, const double *results, double time) {
    int i = 0;
    while (i < OUTPUT_COUNT && fabs(results[i]) <= DBL_MAX) i++;
    return fail(instance, "%s is not finite at t = %g s: an input or a parameter is too large or too small",
                i < OUTPUT_COUNT ? declaration_at(FIRST_OUTPUT + i)->name : "the state", time);
}

/* Check the parameters and derive the constants. If not `strict`, a fault is returned but not recorded. */
static RARELY_CALLED fmi2Status refresh_constants(Instance *instance, int strict) {
    double checks[2 * PARAMETER_CHECK_COUNT + 2];
    model_check_parameters(instance->now.values, NULL, NULL, NULL, checks);
    const int broken = first_broken(checks, PARAMETER_CHECK_COUNT);
    if (broken < PARAMETER_CHECK_COUNT) {
        return strict ? fail_check(instance, CHECK_PARAMETERS_MESSAGES[broken], checks[2 * broken + 1]) : fmi2Error;
    }
    model_derive(instance->now.values, NULL, NULL, NULL, instance->constants);
    instance->constants_are_fresh = 1;
    return fmi2OK;
}

static RARELY_CALLED fmi2Status refresh_start(Instance *instance, int strict) {
    const double step[STEP_COUNT] = {instance->now.time};
    double results[RESULT_COUNT];
    if (!instance->constants_are_fresh && refresh_constants(instance, strict) != fmi2OK) return fmi2Error;
    model_start(instance->now.values, instance->constants, NULL, step, results);
    if (!all_finite(results)) return strict ? fail_not_finite(instance, results, instance->now.time) : fmi2Error;
    memcpy(instance->now.values + FIRST_OUTPUT, results, sizeof results);
    instance->start_is_fresh = 1;
    return fmi2OK;
}

fmi2Status fmi2SetupExperiment(fmi2Component component, fmi2Boolean has_tolerance, fmi2Real tolerance,
                               fmi2Real start_time, fmi2Boolean has_stop_time, fmi2Real stop_time) {
    Instance *instance = component;
    (void)has_tolerance, (void)tolerance;
    if (!is_in(instance, INSTANTIATED)) return refuse_call(instance, "fmi2SetupExperiment");
    if (!(fabs(start_time) <= DBL_MAX)) {
        return fail(instance, "startTime = %g is not allowed: it must be a finite number", start_time);
    }
    if (has_stop_time && !(stop_time >= start_time)) {
        return fail(instance, "stopTime = %g is not allowed: it must be at least %g s", stop_time, start_time);
    }
    instance->now.time = start_time;
    instance->now.stop_time = has_stop_time ? stop_time : INFINITY;
    return fmi2OK;
}

fmi2Status fmi2EnterInitializationMode(fmi2Component component) {
    Instance *instance = component;
    if (!is_in(instance, INSTANTIATED)) return refuse_call(instance, "fmi2EnterInitializationMode");
    instance->now.mode = INITIALISING;
    return fmi2OK;
}

fmi2Status fmi2ExitInitializationMode(fmi2Component component) {
    Instance *instance = component;
    if (!is_in(instance, INITIALISING)) return refuse_call(instance, "fmi2ExitInitializationMode");
    if (refresh_start(instance, 1) != fmi2OK) return fmi2Error;
    instance->now.mode = STEPPING;
    instance->now.awaited_speeds = zero_speeds(instance) | BEFORE_FIRST_STEP;
    log_event(instance, "initialised");
    return fmi2OK;
}

static inline fmi2Status check_times(Instance *instance, double time, double span) {
    if (!(span >= 0.0 && span <= LONGEST_STEP)) {
        return fail(instance, "communicationStepSize = %g is not allowed: it must be at least 0 and at most %g s",
                    span, LONGEST_STEP);
    }
    const double slack = TIME_SLACK * (1.0 + fabs(instance->now.time)) + STEP_SHARE_SLACK * span;
    const double gap = fabs(time - instance->now.time), single_slack = slack + SINGLE_TIME_SLACK * fabs(time);
    if (!(gap <= slack) && !(gap <= single_slack && fabs(time) <= FLT_MAX && time == (float)time)) {
        return fail(instance, "currentCommunicationPoint = %.12g is not allowed: it must be %.12g s, "
                    "the time that the FMU has reached", time, instance->now.time);
    }
    if (time + span > instance->now.stop_time + single_slack) {
        return fail(instance, "a step to %.12g s is not allowed: stopTime is %.12g s", time + span,
                    instance->now.stop_time);
    }
    return fmi2OK;
}

typedef void ShortStep(const Instance *instance, const double *before, const double *step, double *after);

static ALWAYS_INLINE void advance(const Instance *instance, const double *before, const double *step, double *after) {
    model_advance(instance->now.values, instance->constants, before + OUTPUT_COUNT, step, after);
    for (int i = FIRST_TOTAL; i < OUTPUT_COUNT; i++) after[i] += before[i];
}

/* The outputs and the state after a communication step, which is divided evenly into short ones. */
static ALWAYS_INLINE void advance_by(ShortStep *short_step, const Instance *instance, double time, double span,
                                     double *joined) {
    if (span <= SHORT_STEP) { /* apart, so that the usual step waits for no division */
        const double whole[STEP_COUNT] = {time, span, span, 1.0};
        short_step(instance, instance->now.values + FIRST_OUTPUT, whole, joined);
        return;
    }
    const int count = (int)ceil(span / SHORT_STEP - STEP_SLACK);
    const double size = span / count;
    const double first[STEP_COUNT] = {time, size, span, 1.0};
    short_step(instance, instance->now.values + FIRST_OUTPUT, first, joined);
    for (int done = 1; done < count; done++) {
        const double step[STEP_COUNT] = {time + done * size, size, span, 0.0};
        double next[RESULT_COUNT];
        short_step(instance, joined, step, next);
        for (int i = FIRST_MEAN; i < FIRST_TOTAL; i++) next[i] += joined[i];
        memcpy(joined, next, sizeof next);
    }
    for (int i = FIRST_MEAN; i < FIRST_TOTAL; i++) joined[i] /= count;
}

static ALWAYS_INLINE fmi2Status take_step(ShortStep *short_step, Instance *instance, double time, double span) {
    double checks[2 * INPUT_CHECK_COUNT + 2], results[RESULT_COUNT];
    model_check_inputs(instance->now.values, instance->constants, NULL, NULL, checks);
    const int broken = first_broken(checks, INPUT_CHECK_COUNT);
    if (broken < INPUT_CHECK_COUNT) return fail_check(instance, CHECK_INPUTS_MESSAGES[broken], checks[2 * broken + 1]);

    advance_by(short_step, instance, time, span, results);
    if (!all_finite(results)) return fail_not_finite(instance, results, time + span);
    memcpy(instance->now.values + FIRST_OUTPUT, results, sizeof results);
    instance->now.time = time + span;
    log_warnings(instance);
    return fmi2OK;
}

/* The short step stays out of its callers' loops: hoisting its invariants costs one step more than it saves several. */
#define DEFINE_STEP(name, processor)                                                                             \
    static NEVER_INLINE processor void name##_short(const Instance *instance, const double *before,              \
                                                    const double *step, double *after) {                         \
        advance(instance, before, step, after);                                                                  \
    }                                                                                                            \
    static NEVER_INLINE processor fmi2Status name(Instance *instance, double time, double span) {                \
        return take_step(name##_short, instance, time, span);                                                    \
    }

DEFINE_STEP(plain_step, ANY_PROCESSOR)
#ifdef WITH_AVX2
DEFINE_STEP(avx2_step, WITH_AVX2)
#else
#define avx2_step plain_step
#endif

fmi2Status fmi2DoStep(fmi2Component component, fmi2Real time, fmi2Real span, fmi2Boolean never_rewinds) {
    Instance *instance = component;
    (void)never_rewinds;
    if (!is_in(instance, STEPPING)) return refuse_call(instance, "fmi2DoStep");
    if (check_times(instance, time, span) != fmi2OK) return fmi2Error;
    if (span == 0.0) return fmi2OK;
    /* A host that adds up its clock ends with a step of a rounding error, in which rates would be noise. */
    const int is_rounding = span < STEP_SHARE_SLACK * instance->now.last_span && span < SINGLE_TIME_SLACK * fabs(time);
    instance->now.last_span = span;
    if (is_rounding) {
        instance->now.time = time + span;
        return fmi2OK;
    }
    if (!instance->constants_are_fresh) {
        if (refresh_constants(instance, 1) != fmi2OK) return fmi2Error;
        log_event(instance, "parameters applied");
        log_value_warnings(instance);
    }
    if (instance->now.awaited_speeds) {
        /* Some hosts set no input during initialisation, or only those whose sources have run by then. */
        const int has_come = (instance->now.awaited_speeds & ~(zero_speeds(instance) | BEFORE_FIRST_STEP)) != 0;
        if (has_come && refresh_start(instance, 1) != fmi2OK) return fmi2Error;
        instance->now.awaited_speeds = 0;
        log_value_warnings(instance);
    }

    return (instance->has_avx2 ? avx2_step : plain_step)(instance, time, span);
}
