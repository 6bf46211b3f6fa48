/* With ALSO_FOR_AVX2, on Linux for x86-64, a step is compiled a second time for AVX2. That gives the same numbers in
 * fewer instructions. An instance asks the processor which of the two it can run.
 */

#define ANY_PROCESSOR

#if defined(ALSO_FOR_AVX2) && defined(__GNUC__) && defined(__linux__) && defined(__x86_64__)
#include <cpuid.h>

#define WITH_AVX2 __attribute__((target("avx2")))

static int has_avx2(void) {
    const unsigned features = bit_OSXSAVE | bit_AVX, wide_registers = 6;
    unsigned a, b, c, d;
    if (!__get_cpuid(1, &a, &b, &c, &d) || (c & features) != features) return 0;
    /* The system must save those registers, too. */
    __asm__ __volatile__("xgetbv" : "=a"(a), "=d"(d) : "c"(0));
    return (a & wide_registers) == wide_registers && __get_cpuid_count(7, 0, &a, &b, &c, &d) && (b & bit_AVX2);
}
#else
static int has_avx2(void) { return 0; }
#endif
