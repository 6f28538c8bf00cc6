#include "core/processor.h"

#include <stddef.h>

#ifdef __x86_64__
__attribute__((target("arch=x86-64")))
#endif
const char *
missing_instructions(void)
{
#ifdef __AVX2__
    if (!__builtin_cpu_supports("avx2")) return "AVX2";
#endif
#ifdef __FMA__
    if (!__builtin_cpu_supports("fma")) return "FMA";
#endif
#ifdef __BMI2__
    if (!__builtin_cpu_supports("bmi2")) return "BMI2";
#endif
#ifdef __AVX512F__
    if (!__builtin_cpu_supports("avx512f")) return "AVX-512";
#endif
    return NULL;
}
