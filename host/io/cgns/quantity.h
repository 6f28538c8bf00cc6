/* The kinds of value that a result file gives units to. */
#pragma once

typedef enum {
    RATIO,
    LENGTH,
    VELOCITY,
    DENSITY,
    PRESSURE,
    TEMPERATURE,
    TIME,
    RATE,
    ENERGY,
    DISSIPATION,
    DIFFUSIVITY
} Quantity;

typedef struct {
    const char *name;
    Quantity quantity;
    double value;
} NamedValue;
