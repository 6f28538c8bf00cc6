/* The one interface between the host and the kernels. Each build of the kernels, for a device and
 * a precision, exports one Backend. A call returns NULL, or a text that says what failed. */
#pragma once

#include "compressible/problem.h"
#include "core/timings.h"
#include "field_set.h"
#include "incompressible/problem.h"
#include "ogrid/problem.h"
#include "piv/problem.h"
#include "viscous/problem.h"

/* How the text of that failure starts. */
#define OUT_OF_GPU_MEMORY "out of GPU memory"

typedef enum {
    COMPRESSIBLE_SOLVER,
    INCOMPRESSIBLE_SOLVER,
    OGRID_SOLVER,
    PIV_SOLVER,
    VISCOUS_SOLVER
} SolverKind;

/* The first input is the initial field, which `create` copies. The others outlive the solver. One
 * of no width is absent. */
enum { INITIAL_FIELD, MOST_INPUTS = 9 };

typedef struct {
    FieldLayout layout;
    int width;
    const void *values;
} SolverInput;

typedef struct {
    SolverKind kind;
    const Grid *grids; /* of a polyhedral mesh, finest first; they outlive the solver */
    int grid_count;
    SolverInput inputs[MOST_INPUTS];
    Timings *timings; /* may be NULL */
    union {
        CompressibleProblem compressible;
        IncompressibleProblem incompressible;
        OGridProblem ogrid;
        PivProblem piv;
        ViscousProblem viscous;
    };
} Problem;

typedef struct {
    int iterations; /* to do; for a time step, at most */
    union {
        CompressibleStep compressible;
        IncompressibleStep incompressible;
        OGridStep ogrid;
        PivStep piv;
        ViscousStep viscous;
    };
} Step;

/* What a step ends with. A solver leaves at zero what it does not have. */
typedef struct {
    int iterations;
    bool converged;
    double imbalance;           /* the sum over the cells of (net mass flux / surface)^2 */
    double residual;            /* likewise of (momentum residual / its diagonal)^2 */
    double speed_squared;       /* likewise */
    double force[3], moment[3]; /* on the body; about the grid's origin */
} Reading;

typedef struct Solver Solver;

/* `frame` counts the cases of a batch, and is 0 for a solver of one. */
struct Solver {
    const char *(*advance)(Solver *solver, const Step *step, Reading *reading);
    const char *(*read)(Solver *solver, int field, int frame, void *values);
    const char *(*write)(Solver *solver, int field, int frame, const void *values);
    void (*destroy)(Solver *solver);
    FieldSet fields;
};

typedef struct {
    size_t real_size;
    /* Names the device and runs a kernel on it, or says why it cannot. The ranks of a machine take
     * its GPUs in turn. */
    const char *(*probe)(int local_rank, char *name, size_t name_size);
    /* In bytes a second, of a = b + c on arrays that no cache holds. */
    const char *(*measure_bandwidth)(double *bandwidth);
    const char *(*create)(const Problem *problem, Solver **solver);
} Backend;

#ifdef __cplusplus
extern "C" {
#endif
extern const Backend fudo_cpu_single, fudo_cpu_double, fudo_gpu_single, fudo_gpu_double;
#ifdef __cplusplus
}
#endif
