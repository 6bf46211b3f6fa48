/* An FMI 2.0 co-simulation FMU in C99. Compile this file alone: it includes the others.
 *
 * The FMI functions carry the model's name as a prefix, as the standard asks of sources. For a shared library,
 * define FMI2_OVERRIDE_FUNCTION_PREFIX. To round exactly as the shipped binaries do, forbid fused multiply-add.
 */

#include <float.h>
#include <limits.h>
#include <math.h>
#include <stdarg.h>
#include <stddef.h>
#include <stdint.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "identity.h" /* generated */
#include "fmi2Functions.h"

#include "model.h"
#include "interpolate.c"
#include "equations.c" /* generated */
#include "model.c" /* generated */

#include "processor.c"
#include "instance.c"
#include "simulation.c"
#include "variables.c"
#include "saved_state.c"
#include "unsupported.c"
