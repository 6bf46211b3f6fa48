/* Loading an FMU's binary, for the C programs of the tests and benchmarks. */

#include <stdarg.h>
#include <stdio.h>
#include <stdlib.h>

#include "fmi2FunctionTypes.h"

#ifdef _WIN32
#include <windows.h>
#define OPEN_LIBRARY(path) (void *)LoadLibraryA(path)
#define FIND_FUNCTION(library, name) (void *)GetProcAddress(library, name)
#else
#include <dlfcn.h>
#define OPEN_LIBRARY(path) dlopen(path, RTLD_NOW | RTLD_LOCAL)
#define FIND_FUNCTION dlsym
#endif

#define EACH_FUNCTION(X)                                                                                     \
    X(GetTypesPlatform) X(GetVersion) X(SetDebugLogging) X(Instantiate) X(FreeInstance) X(SetupExperiment)   \
    X(EnterInitializationMode) X(ExitInitializationMode) X(Terminate) X(Reset) X(GetReal) X(GetInteger)      \
    X(GetBoolean) X(GetString) X(SetReal) X(SetInteger) X(SetBoolean) X(SetString) X(GetFMUstate)            \
    X(SetFMUstate) X(FreeFMUstate) X(SerializedFMUstateSize) X(SerializeFMUstate) X(DeSerializeFMUstate)     \
    X(GetDirectionalDerivative) X(SetRealInputDerivatives) X(GetRealOutputDerivatives) X(DoStep)             \
    X(CancelStep) X(GetStatus) X(GetRealStatus) X(GetIntegerStatus) X(GetBooleanStatus) X(GetStringStatus)

#define DECLARE(name) fmi2##name##TYPE *name;
typedef struct {
    EACH_FUNCTION(DECLARE)
} Fmi;

#define EXPECT(condition)                                                          \
    do {                                                                           \
        if (!(condition)) {                                                        \
            fprintf(stderr, "%s:%d: expected %s\n", __FILE__, __LINE__, #condition); \
            exit(1);                                                               \
        }                                                                          \
    } while (0)

static inline Fmi load(const char *path) {
    Fmi fmi;
    void *library = OPEN_LIBRARY(path);
    EXPECT(library);
#define FIND(name) EXPECT(fmi.name = (fmi2##name##TYPE *)FIND_FUNCTION(library, "fmi2" #name));
    EACH_FUNCTION(FIND)
    return fmi;
}

static inline void print_message(fmi2ComponentEnvironment environment, fmi2String name, fmi2Status status,
                                 fmi2String category, fmi2String message, ...) {
    va_list arguments;
    va_start(arguments, message);
    vfprintf(stderr, message, arguments);
    va_end(arguments);
    fputc('\n', stderr);
}

static inline fmi2Component instantiate(const Fmi *fmi, const char *guid) {
    static const fmi2CallbackFunctions callbacks = {print_message, calloc, free, NULL, NULL};
    const char *resources = getenv("FMU_RESOURCES") ? getenv("FMU_RESOURCES") : ""; /* ours need none */
    fmi2Component instance = fmi->Instantiate("instance", fmi2CoSimulation, guid, resources, &callbacks, 0, 0);
    EXPECT(instance);
    return instance;
}

static inline void initialise(const Fmi *fmi, fmi2Component instance) {
    EXPECT(fmi->SetupExperiment(instance, 0, 0.0, 0.0, 0, 0.0) == fmi2OK);
    EXPECT(fmi->EnterInitializationMode(instance) == fmi2OK);
    EXPECT(fmi->ExitInitializationMode(instance) == fmi2OK);
}
