/* One measured plane on its way to a pressure. */
#pragma once

#include "backend.h"
#include "mesh/structured/plane.h"

/* Of the samples' pressures, against that of the data as measured; in Pa. */
typedef struct {
    double *deviation; /* by node: the standard deviation */
    double mean_deviation, largest_deviation;
    double largest_error; /* over the plane; the mean over the samples */
    double depression;    /* the mean over the samples */
} NoiseStudy;

/* On the body, along the plane's axes: in N/m, or for a volume in N. */
typedef struct {
    bool has_body;
    int contours;   /* 0 if there are no loads */
    Vec3 force;     /* the mean over the contours */
    Vec3 spread;    /* the standard deviation between them */
    Vec3 deviation; /* that of the mean, under noise */
    int drag_axis, drag_sign;
    double shift; /* how much the vectors inside the contours change the pressure outside them */
} BodyLoads;

typedef struct Frame {
    Plane plane;       /* its arena owns all of this */
    int number;        /* from 0, in the order read */
    int point;         /* likewise, among those that are solved */
    int step;          /* likewise in time, where the levels of a volume count as one */
    int layer, layers; /* its place among the levels of its volume; 0 layers for a plane */

    /* The frames before and after it, in seconds; or the planes on each side, in metres. */
    const struct Frame *beside[2];
    double offset[2];
    bool across_planes;
    double *convection[3];    /* by node, for Taylor's hypothesis; or NULL */
    Vec3 convection_velocity; /* where that is uniform */

    uint8_t *outlier; /* by node; NULL if there are none */
    int outliers;

    int *region; /* by node, as block_regions() numbers them; in a volume, over all levels */
    int regions;
    int main_region;              /* that of the reference point, or else the largest */
    int reference_node;           /* -1 if no level has one, or another does */
    bool is_levelled;             /* by the reference point or the free stream */
    double total_pressure_spread; /* of the total pressure where the stream enters, over the dynamic
                                     pressure */
    double inflow_speed;          /* the mean there; 0 if none enters */
    double *pressure;             /* in Pa; NaN outside the regions */
    bool is_examined;             /* it gets `unexplained` */
    double *unexplained;          /* by node: the acceleration that no pressure explains, in m/s2 */
    double
        *weight_deficit; /* by node: 1 less the weight of its gradient in the fit; NULL for none */
    Reading reading;
    NoiseStudy noise;
    BodyLoads loads;
} Frame;

/* Frames that are solved as one: the levels of a volume in their order, or a lone plane. They
 * share the first one's nodes. */
typedef struct {
    Frame *levels;
    int count;
} Volume;

#define EACH_LEVEL(frame, volume)                                                                  \
    for (Frame * (frame) = (volume).levels; (frame) < (volume).levels + (volume).count; ++(frame))

/* The derivative at 0 of the parabola through the offsets a, 0 and b is
 * b (f_a - f) / a (b - a) + a (f_b - f) / b (a - b). With one of them it is a plain difference.
 * This is the factor of one side's f_a - f. */
static inline double share_of_side(const Frame *frame, int side, int node)
{
    const Frame *beside = frame->beside[side], *opposite = frame->beside[!side];
    const double a = frame->offset[side], b = frame->offset[!side];
    return !beside || !beside->plane.known[node]     ? 0
           : opposite && opposite->plane.known[node] ? b / (a * (b - a))
                                                     : 1 / a;
}
