/* An instance: its life, its modes and its log. Instances share nothing that changes. */

#ifdef __GNUC__
#define RARELY_CALLED __attribute__((cold, noinline))
#define NEVER_INLINE __attribute__((noinline))
#else
#define RARELY_CALLED
#define NEVER_INLINE
#endif

enum {
    RESULT_COUNT = OUTPUT_COUNT + STATE_COUNT,
    VALUE_COUNT = FIRST_OUTPUT + RESULT_COUNT,
    LONGEST_MESSAGE = 1024
};

/* The states of the standard's state machine that a synchronous slave can be in. */
enum { INSTANTIATED = 1, INITIALISING = 2, STEPPING = 4, TERMINATED = 8, FAILED = 16 };
/* Bits in the order of LOG_CATEGORIES. Errors and warnings are logged whatever the host has asked for. */
enum { LOG_EVENTS = 2, LOG_ALL = 4 };

/* All that a saved state holds. */
typedef struct {
    int64_t mode;
    double time, stop_time, last_span;
    uint64_t awaited_speeds; /* until the first step: those that were 0 at the start, as from `zero_speeds` */
    double values[VALUE_COUNT];
    char warned[(WARNING_COUNT + VALUE_WARNING_COUNT) / 8 * 8 + 8];
} Progress;

typedef struct {
    Progress now;
    double constants[CONSTANT_COUNT + 1];
    int constants_are_fresh;
    int start_is_fresh;
    int has_avx2;
    unsigned categories;
    fmi2CallbackLogger logger;
    fmi2ComponentEnvironment environment;
    char name[];
} Instance;

static void emit(fmi2CallbackLogger logger, fmi2ComponentEnvironment environment, const char *name,
                 fmi2Status status, const char *message) {
    /* The logger takes % as a format and # as a reference, unless they are doubled. */
    char escaped[2 * LONGEST_MESSAGE];
    size_t length = 0;
    for (; *message && length + 2 < sizeof escaped; message++) {
        if (*message == '%' || *message == '#') escaped[length++] = *message;
        escaped[length++] = *message;
    }
    escaped[length] = '\0';
    const char *category = status == fmi2OK ? "logEvents" : status == fmi2Warning ? "logStatusWarning" : "logStatusError";
    logger(environment, name, status, category, escaped);
}

static void log_event(const Instance *instance, const char *message) {
    if (instance->categories & (LOG_EVENTS | LOG_ALL)) {
        emit(instance->logger, instance->environment, instance->name, fmi2OK, message);
    }
}

static RARELY_CALLED fmi2Status fail(Instance *instance, const char *format, ...) {
    char message[LONGEST_MESSAGE];
    va_list arguments;
    va_start(arguments, format);
    vsnprintf(message, sizeof message, format, arguments);
    va_end(arguments);
    instance->now.mode = FAILED;
    emit(instance->logger, instance->environment, instance->name, fmi2Error, message);
    return fmi2Error;
}

static RARELY_CALLED fmi2Status refuse_call(Instance *instance, const char *function) {
    /* The first fault has been logged, and more lines would only bury it. */
    if (!instance || instance->now.mode == FAILED) return fmi2Error;
    const char *when = instance->now.mode == INSTANTIATED   ? "before fmi2EnterInitializationMode"
                       : instance->now.mode == INITIALISING ? "in initialisation mode"
                       : instance->now.mode == STEPPING     ? "after fmi2ExitInitializationMode"
                                                            : "after fmi2Terminate";
    return fail(instance, "%s is not allowed %s", function, when);
}

static RARELY_CALLED fmi2Status refuse_null(Instance *instance, const char *function) {
    return instance ? fail(instance, "%s was given a null pointer", function) : fmi2Error;
}

static inline int is_in(const Instance *instance, int modes) {
    return instance && (instance->now.mode & modes);
}

const char *fmi2GetTypesPlatform(void) { return fmi2TypesPlatform; }

const char *fmi2GetVersion(void) { return fmi2Version; }

fmi2Status fmi2Reset(fmi2Component component) {
    Instance *instance = component;
    if (!instance) return fmi2Error;
    memset(&instance->now, 0, sizeof instance->now);
    instance->now.mode = INSTANTIATED;
    instance->now.stop_time = INFINITY;
    set_defaults(instance->now.values);
    instance->constants_are_fresh = instance->start_is_fresh = 0;
    return fmi2OK;
}

fmi2Component fmi2Instantiate(fmi2String name, fmi2Type type, fmi2String guid, fmi2String resources,
                              const fmi2CallbackFunctions *callbacks, fmi2Boolean visible, fmi2Boolean logging) {
    (void)resources, (void)visible;
    if (!callbacks || !callbacks->logger) return NULL;
    const char *fault = NULL;
    Instance *instance = NULL;
    if (!name || !*name) fault = "an instance of " MODEL_NAME " needs a name";
    else if (type != fmi2CoSimulation) fault = MODEL_NAME " is for co-simulation only";
    else if (!guid || strcmp(guid, MODEL_GUID)) fault = "the GUID is not this binary's, which is " MODEL_GUID;
    else if (!(instance = calloc(1, sizeof *instance + strlen(name) + 1))) fault = "out of memory";
    if (fault) {
        emit(callbacks->logger, callbacks->componentEnvironment, name ? name : MODEL_NAME, fmi2Error, fault);
        return NULL;
    }
    memcpy(instance->name, name, strlen(name));
    instance->logger = callbacks->logger;
    instance->environment = callbacks->componentEnvironment;
    instance->categories = logging ? LOG_ALL : 0;
    instance->has_avx2 = has_avx2();
    fmi2Reset(instance);
    return instance;
}

void fmi2FreeInstance(fmi2Component component) { free(component); }

fmi2Status fmi2SetDebugLogging(fmi2Component component, fmi2Boolean logging, size_t count,
                               const fmi2String categories[]) {
    Instance *instance = component;
    if (!instance || (count && !categories)) return refuse_null(instance, "fmi2SetDebugLogging");
    unsigned chosen = count ? 0 : LOG_ALL;
    for (size_t i = 0; i < count; i++) {
        if (!categories[i]) return refuse_null(instance, "fmi2SetDebugLogging");
        int known = 0;
        while (LOG_CATEGORIES[known] && strcmp(LOG_CATEGORIES[known], categories[i])) known++;
        if (!LOG_CATEGORIES[known]) {
            return fail(instance, "the log category %.100s is not in modelDescription.xml", categories[i]);
        }
        chosen |= 1u << known;
    }
    instance->categories = logging ? chosen : 0;
    return fmi2OK;
}

fmi2Status fmi2Terminate(fmi2Component component) {
    Instance *instance = component;
    if (!is_in(instance, STEPPING)) return refuse_call(instance, "fmi2Terminate");
    instance->now.mode = TERMINATED;
    return fmi2OK;
}
