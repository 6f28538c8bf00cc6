/* The turbulence models. Each is one file of this folder, and one line here. */
#pragma once

#include <stdbool.h>

#define C_MU 0.09

/* What a model transports beside k. */
typedef enum { NO_TURBULENCE, EPSILON, OMEGA } ScaleVariable;

/* X(constant, type in the kernels, value of --model, scale variable, needs the wall distance) */
#define TURBULENCE_MODELS(X)                                                                       \
    X(K_EPSILON, KEpsilon, "k-epsilon", EPSILON, false)                                            \
    X(K_OMEGA_SST, KOmegaSst, "k-omega-sst", OMEGA, true)                                          \
    X(LAMINAR, Laminar, "laminar", NO_TURBULENCE, false)                                           \
    X(RNG_K_EPSILON, RngKEpsilon, "rng-k-epsilon", EPSILON, false)

#define MODEL_CONSTANT(constant, ...) constant,
#define MODEL_NAME(constant, type, name, ...) "|" name
#define MODEL_TRAITS(constant, type, name, ...) {__VA_ARGS__},

typedef enum { TURBULENCE_MODELS(MODEL_CONSTANT) } TurbulenceModel;

/* As the choices of an option. */
#define TURBULENCE_MODEL_NAMES (&TURBULENCE_MODELS(MODEL_NAME)[1])

static const struct {
    ScaleVariable scale_variable;
    bool needs_wall_distance;
} TURBULENCE_TRAITS[] = {TURBULENCE_MODELS(MODEL_TRAITS)};
