// cmocka, and what the tests of the numerics add to it. It is included last, for cmocka's macros.
#pragma once

#include <cmath>
#include <csetjmp>
#include <cstdarg>
#include <cstddef>
#include <cstdint>

extern "C" {
#include <cmocka.h>
}

using namespace numerics;

#define TEST(name) static void name(void **)

#define assert_near(value, expected, tolerance)                                                    \
    do {                                                                                           \
        const double got = (value), wanted = (expected);                                           \
        if (!(std::fabs(got - wanted) <= (tolerance)))                                             \
            fail_msg("%s is %.12g, not %.12g", #value, got, wanted);                               \
    } while (0)

constexpr int SAMPLES = 200;

// Knuth's linear congruential generator: seeded, and the same on every machine.
inline double uniform(double low, double high)
{
    static uint64_t state = 1;
    state = state * 6364136223846793005U + 1442695040888963407U;
    return low + (high - low) * std::ldexp(double(state), -64);
}

template <int N> void randomise(double (&x)[N], double size = 1)
{
    for (double &each : x) each = uniform(-size, size);
}

// An array of one tile, whose first item is x.
template <int N> struct Tile {
    double values[N * SLICE] = {};
    explicit Tile(const double (&x)[N]) { store_tile(values, 0, x); }
};
