/* Getting and setting variables by their value references. */

static const char *const TYPE_NAMES[] = {"Real", "Integer", "Boolean", "String"};
static const char *const GETTERS[] = {"fmi2GetReal", "fmi2GetInteger", "fmi2GetBoolean", "fmi2GetString"};
static const char *const SETTERS[] = {"fmi2SetReal", "fmi2SetInteger", "fmi2SetBoolean", "fmi2SetString"};

static inline const Slot *find(fmi2ValueReference reference, Type type) {
    for (uint32_t i = reference % SLOT_COUNT; SLOTS[i].used; i = (i + 1) % SLOT_COUNT) {
        if (SLOTS[i].reference == reference) return SLOTS[i].type == type ? SLOTS + i : NULL;
    }
    return NULL;
}

static inline int allows(const Declaration *declaration, double value) {
    return value >= declaration->low && value <= declaration->high;
}

/* Whether a value outside the range is only a rounding error past a limit that it may reach. */
static RARELY_CALLED int is_rounded(const Declaration *declaration, double value) {
    if (value < declaration->low) return value > declaration->lowest;
    return value < declaration->highest;
}

/* Hosts spell true in many ways, but all fit a byte. Any more is stray memory, from one that passes a byte for an
 * int, and its false would read as true. */
static inline int is_truth_value(fmi2Boolean value) { return value >= -1 && value <= UCHAR_MAX; }

static RARELY_CALLED fmi2Status refuse_reference(Instance *instance, fmi2ValueReference reference, Type type) {
    return fail(instance, "no %s variable has the value reference %u", TYPE_NAMES[type], reference);
}

static RARELY_CALLED fmi2Status refuse_value(Instance *instance, const Slot *slot, double value) {
    const Declaration *declaration = DECLARATIONS + slot->declaration;
    char element[16] = "";
    if (declaration->length) snprintf(element, sizeof element, "[%d]", (int)slot->index - declaration->first + 1);
    if (declaration->role == OUTPUT_ROLE) return fail(instance, "%s is an output and cannot be set", declaration->name);
    if (allows(declaration, value)) {
        return fail(instance, "%s%s = %g is not allowed: it is fixed at %g after initialisation", declaration->name,
                    element, value, instance->now.values[slot->index]);
    }
    return fail(instance, "%s%s = %g is not allowed: it must be %s", declaration->name, element,
                value != value ? fabs(value) : value, declaration->allowed);
}

static ALWAYS_INLINE fmi2Status set(Instance *instance, Type type, const fmi2ValueReference *references,
                                    size_t count, const void *values) {
    if (!is_in(instance, INSTANTIATED | INITIALISING | STEPPING)) return refuse_call(instance, SETTERS[type]);
    if (count && (!references || !values)) return refuse_null(instance, SETTERS[type]);
    instance->start_is_fresh = 0;
    for (size_t i = 0; i < count; i++) {
        const Slot *slot = find(references[i], type);
        if (!slot) return refuse_reference(instance, references[i], type);
        const Declaration *declaration = DECLARATIONS + slot->declaration;
        double value = type == REAL_TYPE      ? ((const fmi2Real *)values)[i]
                       : type == INTEGER_TYPE ? ((const fmi2Integer *)values)[i]
                                              : ((const fmi2Boolean *)values)[i] != fmi2False;
        if (type == BOOLEAN_TYPE && !is_truth_value(((const fmi2Boolean *)values)[i])) {
            return fail(instance, "%s = %d is not allowed: it must be fmi2False or fmi2True", declaration->name,
                        ((const fmi2Boolean *)values)[i]);
        }
        if (!allows(declaration, value)) {
            if (value == 0.0 && declaration->role == INPUT_ROLE) continue; /* the host has left it open */
            if (!is_rounded(declaration, value)) return refuse_value(instance, slot, value);
            value = value < declaration->low ? declaration->low : declaration->high;
        }
        if (declaration->role != INPUT_ROLE) {
            if (declaration->role == OUTPUT_ROLE) return refuse_value(instance, slot, value);
            /* Some hosts set every parameter again before every step. */
            if (value == instance->now.values[slot->index]) continue;
            if (declaration->role == FIXED_ROLE && instance->now.mode == STEPPING) {
                return refuse_value(instance, slot, value);
            }
            instance->constants_are_fresh = 0;
        }
        instance->now.values[slot->index] = value;
    }
    return fmi2OK;
}

/* Before the first step, outputs must be worked out, or cannot be had yet. */
static RARELY_CALLED fmi2Status prepare_outputs(Instance *instance, Type type, const fmi2ValueReference *references,
                                                size_t count) {
    for (size_t i = 0; i < count; i++) {
        const Slot *slot = find(references[i], type);
        if (!slot || slot->index < FIRST_OUTPUT) continue;
        if (instance->now.mode == INSTANTIATED) {
            return fail(instance, "%s is an output and has no value before fmi2EnterInitializationMode",
                        DECLARATIONS[slot->declaration].name);
        }
        /* The host may be half-way through its parameters, so a fault counts only at the end. */
        if (!instance->start_is_fresh) refresh_start(instance, 0);
        break;
    }
    return fmi2OK;
}

static ALWAYS_INLINE fmi2Status get(Instance *instance, Type type, const fmi2ValueReference *references,
                                    size_t count, void *values) {
    if (!instance || (count && (!references || !values))) return refuse_null(instance, GETTERS[type]);
    if (is_in(instance, INSTANTIATED | INITIALISING) && prepare_outputs(instance, type, references, count) != fmi2OK) {
        return fmi2Error;
    }
    for (size_t i = 0; i < count; i++) {
        const Slot *slot = find(references[i], type);
        if (!slot) return refuse_reference(instance, references[i], type);
        const double value = instance->now.values[slot->index];
        if (type == REAL_TYPE) ((fmi2Real *)values)[i] = value;
        else if (type == BOOLEAN_TYPE) ((fmi2Boolean *)values)[i] = value != 0.0;
        else ((fmi2Integer *)values)[i] = value >= INT_MAX ? INT_MAX : value > INT_MIN ? (int)value : INT_MIN;
    }
    return fmi2OK;
}

fmi2Status fmi2GetReal(fmi2Component c, const fmi2ValueReference references[], size_t count, fmi2Real values[]) {
    return get(c, REAL_TYPE, references, count, values);
}

fmi2Status fmi2GetInteger(fmi2Component c, const fmi2ValueReference references[], size_t count,
                          fmi2Integer values[]) {
    return get(c, INTEGER_TYPE, references, count, values);
}

fmi2Status fmi2GetBoolean(fmi2Component c, const fmi2ValueReference references[], size_t count,
                          fmi2Boolean values[]) {
    return get(c, BOOLEAN_TYPE, references, count, values);
}

/* No model has strings, so every reference is refused. */
fmi2Status fmi2GetString(fmi2Component c, const fmi2ValueReference references[], size_t count,
                         fmi2String values[]) {
    return get(c, STRING_TYPE, references, count, (void *)values);
}

fmi2Status fmi2SetReal(fmi2Component c, const fmi2ValueReference references[], size_t count,
                       const fmi2Real values[]) {
    return set(c, REAL_TYPE, references, count, values);
}

fmi2Status fmi2SetInteger(fmi2Component c, const fmi2ValueReference references[], size_t count,
                          const fmi2Integer values[]) {
    return set(c, INTEGER_TYPE, references, count, values);
}

fmi2Status fmi2SetBoolean(fmi2Component c, const fmi2ValueReference references[], size_t count,
                          const fmi2Boolean values[]) {
    return set(c, BOOLEAN_TYPE, references, count, values);
}

fmi2Status fmi2SetString(fmi2Component c, const fmi2ValueReference references[], size_t count,
                         const fmi2String values[]) {
    return set(c, STRING_TYPE, references, count, values);
}
