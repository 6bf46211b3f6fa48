/* A user's FMU: a viscous brake. Its speed is in rpm, and its torque is negative when it brakes. */
#include <stdlib.h>

#include "fmi2FunctionTypes.h"

#define EXPORT __attribute__((visibility("default")))
enum { SPEED, TORQUE, DAMPING, COUNT };

EXPORT const char *fmi2GetVersion(void) { return "2.0"; }
EXPORT const char *fmi2GetTypesPlatform(void) { return "default"; }
EXPORT void *fmi2Instantiate() { return calloc(COUNT, sizeof(double)); }
EXPORT void fmi2FreeInstance(void *values) { free(values); }

EXPORT fmi2Status fmi2SetReal(double *values, const fmi2ValueReference *at, size_t n, const double *given) {
    for (size_t i = 0; i < n; i++) values[at[i]] = given[i];
    return fmi2OK;
}

EXPORT fmi2Status fmi2GetReal(double *values, const fmi2ValueReference *at, size_t n, double *found) {
    for (size_t i = 0; i < n; i++) found[i] = values[at[i]];
    return fmi2OK;
}

EXPORT fmi2Status fmi2DoStep(double *values) {
    values[TORQUE] = -values[DAMPING] * values[SPEED] * 3.141592653589793 / 30;
    return fmi2OK;
}

#define NOTHING(name) EXPORT fmi2Status fmi2##name() { return fmi2OK; }
NOTHING(SetDebugLogging) NOTHING(SetupExperiment) NOTHING(EnterInitializationMode)
NOTHING(ExitInitializationMode) NOTHING(Terminate) NOTHING(Reset) NOTHING(GetInteger) NOTHING(GetBoolean)
NOTHING(GetString) NOTHING(SetInteger) NOTHING(SetBoolean) NOTHING(SetString) NOTHING(GetFMUstate)
NOTHING(SetFMUstate) NOTHING(FreeFMUstate) NOTHING(SerializedFMUstateSize) NOTHING(SerializeFMUstate)
NOTHING(DeSerializeFMUstate) NOTHING(GetDirectionalDerivative) NOTHING(SetRealInputDerivatives)
NOTHING(GetRealOutputDerivatives) NOTHING(CancelStep) NOTHING(GetStatus) NOTHING(GetRealStatus)
NOTHING(GetIntegerStatus) NOTHING(GetBooleanStatus) NOTHING(GetStringStatus)
