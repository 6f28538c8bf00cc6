/* The physical dimensions of the values in a result file. */
#pragma once

typedef enum {
    RATIO,
    LENGTH,
    AREA,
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
