/* The host's side of the solver for pressure in a measured plane or volume.
 *
 * A field is ny rows of `stride` reals, of which the first nx are nodes. It is zero at masked nodes
 * and in the padding. A solver holds a batch of frames on one grid, and solves them as one system.
 * In a volume the frames are its levels, and are linked.
 */
#pragma once

#include <stdbool.h>
#include <stdint.h>

/* The place of <u_a' u_b'> among the six Reynolds stresses. */
#define STRESS_OF(a, b) ((a) < (b) ? (b) * ((b) + 1) / 2 + (a) : (a) * ((a) + 1) / 2 + (b))

typedef enum { GRADIENT_METHOD, PAPER_METHOD } PressureMethod;
typedef enum { MULTIGRID, SOR } PoissonMethod;
typedef enum { MASKED_NODE, FREE_NODE, DIRICHLET_NODE } NodeKind;

/* u and v lie in the plane, and w crosses it. Pressure is over density. A field that was never
 * written is zero, and writing NULL makes it so again. */
typedef enum {
    FIELD_PRESSURE, /* each region without a Dirichlet node has an arbitrary level */
    FIELD_KIND,     /* a NodeKind */
    FIELD_U,
    FIELD_V,
    FIELD_W,
    /* The frames, or planes, on either side: they add share (u_beside - u) to the acceleration.
     * Here and below, a vector takes three fields. */
    FIELD_BEFORE,
    FIELD_AFTER = FIELD_BEFORE + 3,
    FIELD_SHARE_BEFORE = FIELD_AFTER + 3,
    FIELD_SHARE_AFTER,
    FIELD_STRESS,                              /* uu, uv, vv, uw, vw and ww */
    FIELD_CONVECTION = FIELD_STRESS + 6,       /* the velocity of Taylor's hypothesis */
    FIELD_ACCELERATION = FIELD_CONVECTION + 3, /* as it was measured */
    FIELD_HAS_ACCELERATION = FIELD_ACCELERATION + 3,
    FIELD_UNCERTAINTY, /* of the velocity, for MEASURED_NOISE */
    FIELD_UNEXPLAINED =
        FIELD_UNCERTAINTY + 3, /* the square of the acceleration that no pressure explains */
    FIELD_WEIGHT_DEFICIT,      /* 0, or by how much less than 1 the links to a node count */
    FIELD_EDGE_PRESSURE,
    FIELD_OUTLIER, /* 1 where a vector was replaced */
    PLANE_FIELDS
} PlaneField;

typedef struct {
    int nx, ny, stride, frames;
    /* Fields of one frame: x and y of the step to the next node of the row, then of the column. */
    const void *steps[4];
    bool skewed;       /* rows and columns are not at right angles */
    double elongation; /* a typical cell's height over its width */
    const void *rises; /* of a volume: the step from each level to the next; else NULL */
    double depth;      /* a typical one of those over a cell's width */
    PressureMethod method;
    PoissonMethod solver;
    double omega, viscosity;
    double tolerance; /* of the error in the pressure gradient, over that gradient */
    int most_iterations;
} PivProblem;

typedef enum {
    NORMAL_NOISE,
    UNIFORM_NOISE,
    EXPONENTIAL_NOISE,
    GAIN_NOISE,
    MEASURED_NOISE
} NoiseKind;

typedef struct {
    NoiseKind kind;
    double size;
    bool relative; /* to each component; else `size` is a speed */
    uint32_t seed, series;
    uint32_t
        first_sample; /* the batch's frames are this sample and the next ones; a volume is one */
} Noise;

/* A step solves for the pressure or, with a threshold, replaces outliers: in the first frame, and
 * leaving the velocities of the rest undefined. */
typedef struct {
    bool across_planes; /* the shares are per unit of w */
    bool finds_unexplained;
    const Noise *noise;       /* may be NULL. The velocities that are read back then have it too. */
    double outlier_threshold; /* of the normalised median test */
    double scatter;           /* that is expected of good vectors */
} PivStep;
