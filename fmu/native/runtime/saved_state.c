/* Saving, restoring and serialising the state. The GUID, which changes with the code, is the format's version. */

typedef struct {
    char guid[40];
    Progress progress;
} Saved;

/* Serialised, a state is its bytes and then their checksum. */
#define SERIALISED_SIZE (sizeof(Saved) + sizeof(uint64_t))

/* FNV-1a on words instead of bytes, with a shift that brings a word's high bits down. `Saved` is whole words. */
static uint64_t checksum(const fmi2Byte *bytes) {
    uint64_t hash = UINT64_C(0xcbf29ce484222325), word;
    for (size_t i = 0; i < sizeof(Saved); i += sizeof word) {
        memcpy(&word, bytes + i, sizeof word);
        hash = (hash ^ word) * UINT64_C(0x100000001b3);
        hash ^= hash >> 32;
    }
    return hash;
}

static int is_ours(const void *saved) { return !memcmp(saved, MODEL_GUID, sizeof MODEL_GUID); }

static fmi2Status check_saved(Instance *instance, const void *saved, const char *function) {
    if (!instance || !saved) return refuse_null(instance, function);
    if (!is_ours(saved)) return fail(instance, "%s was given a state of another FMU", function);
    return fmi2OK;
}

fmi2Status fmi2GetFMUstate(fmi2Component component, fmi2FMUstate *state) {
    Instance *instance = component;
    if (!instance || !state) return refuse_null(instance, "fmi2GetFMUstate");
    if (*state && check_saved(instance, *state, "fmi2GetFMUstate") != fmi2OK) return fmi2Error;
    Saved *saved = *state ? *state : calloc(1, sizeof *saved);
    if (!saved) return fail(instance, "out of memory");
    memcpy(saved->guid, MODEL_GUID, sizeof MODEL_GUID);
    saved->progress = instance->now;
    *state = saved;
    return fmi2OK;
}

fmi2Status fmi2SetFMUstate(fmi2Component component, fmi2FMUstate state) {
    Instance *instance = component;
    if (check_saved(instance, state, "fmi2SetFMUstate") != fmi2OK) return fmi2Error;
    instance->now = ((const Saved *)state)->progress;
    instance->constants_are_fresh = instance->start_is_fresh = 0;
    return fmi2OK;
}

fmi2Status fmi2FreeFMUstate(fmi2Component component, fmi2FMUstate *state) {
    if (!component) return fmi2Error;
    if (!state || !*state) return fmi2OK; /* the standard asks that this be ignored */
    if (check_saved(component, *state, "fmi2FreeFMUstate") != fmi2OK) return fmi2Error;
    free(*state);
    *state = NULL;
    return fmi2OK;
}

fmi2Status fmi2SerializedFMUstateSize(fmi2Component component, fmi2FMUstate state, size_t *size) {
    if (check_saved(component, size ? state : NULL, "fmi2SerializedFMUstateSize") != fmi2OK) return fmi2Error;
    *size = SERIALISED_SIZE;
    return fmi2OK;
}

fmi2Status fmi2SerializeFMUstate(fmi2Component component, fmi2FMUstate state, fmi2Byte bytes[], size_t size) {
    if (check_saved(component, bytes ? state : NULL, "fmi2SerializeFMUstate") != fmi2OK) return fmi2Error;
    if (size < SERIALISED_SIZE) {
        return fail(component, "fmi2SerializeFMUstate was given %lu bytes and needs %lu", (unsigned long)size,
                    (unsigned long)SERIALISED_SIZE);
    }
    memcpy(bytes, state, sizeof(Saved));
    const uint64_t sum = checksum(bytes);
    memcpy(bytes + sizeof(Saved), &sum, sizeof sum);
    return fmi2OK;
}

static int is_intact(const fmi2Byte *bytes, size_t size) {
    if (size != SERIALISED_SIZE || !is_ours(bytes)) return 0;
    const uint64_t sum = checksum(bytes);
    return !memcmp(bytes + sizeof(Saved), &sum, sizeof sum);
}

fmi2Status fmi2DeSerializeFMUstate(fmi2Component component, const fmi2Byte bytes[], size_t size,
                                   fmi2FMUstate *state) {
    if (!component || !bytes || !state) return refuse_null(component, "fmi2DeSerializeFMUstate");
    if (!is_intact(bytes, size)) {
        return fail(component, "the serialised state is damaged, or was not saved by this build of " MODEL_NAME);
    }
    /* Hosts pass `*state` uninitialised here, so it is never reused. */
    Saved *saved = malloc(sizeof *saved);
    if (!saved) return fail(component, "out of memory");
    *state = memcpy(saved, bytes, sizeof *saved);
    return fmi2OK;
}
