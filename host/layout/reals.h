/* Arrays of float or of double, whichever a backend computes in. */
#pragma once

#include <stddef.h>

static inline void set_real(void *reals, size_t real_size, size_t i, double value)
{
    if (real_size == sizeof(float))
        ((float *)reals)[i] = (float)value;
    else
        ((double *)reals)[i] = value;
}

static inline double get_real(const void *reals, size_t real_size, size_t i)
{
    return real_size == sizeof(float) ? ((const float *)reals)[i] : ((const double *)reals)[i];
}
