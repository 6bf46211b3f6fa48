/* What the generated model.c is written in.
 *
 * Every value is a double. One array holds them all: parameters, inputs, outputs and state, in that order.
 * Among the outputs, those at the step's end come first, then means, then totals.
 */

typedef enum { REAL_TYPE, INTEGER_TYPE, BOOLEAN_TYPE, STRING_TYPE } Type;
typedef enum { INPUT_ROLE, PARAMETER_ROLE, FIXED_ROLE, OUTPUT_ROLE } Role;

/* One variable, or all the elements of an array. */
typedef struct {
    double low, high; /* finite and inclusive */
    Type type;
    Role role;
    int first;  /* its index among the values */
    int length; /* 0 unless it is an array */
    const char *name;
    const char *allowed; /* the range in words */
    double lowest, highest; /* a value between one of these and the range is clamped */
} Declaration;

/* A place in the hash table of value references. */
typedef struct {
    uint32_t reference;
    uint32_t index;
    uint32_t declaration;
    uint16_t type; /* the declaration's, which a Get then need not read */
    uint16_t used;
} Slot;

/* The elements of the array `step`. */
enum { STEP_TIME, STEP_SIZE, STEP_SPAN, STEP_FIRST, STEP_COUNT };

/* Each function in equations.c takes values, constants, state, step and result. What it puts in `result`:
 *   model_check_parameters, model_check_inputs   for each check, whether it holds and the value to report
 *   model_check_outputs, model_check_values      the same for each warning
 *   model_derive                                 the constants
 *   model_start, model_advance                   the outputs, then the state
 */
