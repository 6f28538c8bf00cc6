/* What the parts of the deck job share. */
#pragma once

#include "analysis/flutter.h"
#include "run/sweep.h"
#include "solve/unsteady.h"

enum { NO_MODEL, SMAGORINSKY, SST_MODEL };
enum { KATO_LAUNDER_PRODUCTION, STRAIN_PRODUCTION };
enum { SINES, BROADBAND };

typedef struct {
    CommonSettings common;
    List alpha, reduced_velocity, ref_point, wind_speed;
    double reynolds, wall_spacing, y_plus, far_field, time, average_from, time_step, divergence;
    double porosity, intensity, turbulence_length, pseudocompressibility;
    double heave_amplitude, pitch_amplitude, design_speed;
    Slopes slopes; /* that go with a table of derivatives */
    Structure structure;
    const char *grid, *furniture, *layer, *furniture_layer, *derivatives;
    int screen, order, model, production, max_iterations, motion, excitation, frames;
    bool flutter, sway, admittance, vortex_scan, mesh_only;
} DeckSettings;

static inline bool has_structure(const DeckSettings *settings)
{
    return !isnan(settings->structure.mass);
}

/* The structure asks for flutter, divergence and galloping, unless it has another use. */
static inline bool checks_stability(const DeckSettings *settings)
{
    return has_structure(settings) && settings->motion != SPRUNG &&
           (settings->flutter || !settings->vortex_scan);
}

/* The derivatives at one angle of attack. */
typedef struct {
    double alpha;      /* degrees; NaN if a table names none */
    Derivatives *rows; /* by reduced velocity; NaN where not measured */
    int count;
    Derivatives *intervals; /* half the width of their 95% intervals; NULL if they were read */
    Flutter flutter;        /* given the structure */
} DerivativeSet;

typedef struct {
    DeckSettings *settings;
    Summary summary;

    /* Measured in widths from the centre of moments, once they are loaded. */
    Outlines bodies; /* from upwind */
    Outlines furniture;
    Box girders;  /* the bounds of the bodies that count for B and H */
    Vec3 origin;  /* in the drawing */
    double width; /* in the drawing's unit */
    double depth;

    OGrid mesh;
    LineGrids grids;
    WindTest *tests;
    int test_count;
    List velocities; /* at which forced tests give their responses */
    DerivativeSet *sets, *chosen;
    int set_count;
    Arena arena;
} Deck;

static inline Vec3 in_drawing(const Deck *deck, Vec3 point)
{
    return moved(deck->origin, point, deck->width);
}

static inline bool needs_slopes(const Deck *deck)
{
    return checks_stability(deck->settings) || deck->settings->admittance;
}

/* From an angle to those that give its slopes, in degrees; further where shedding is strong. */
static inline double slope_step(const Deck *deck) { return deck->depth > 0.25 ? 4 : 2; }

/* The size of the vortices that the section sheds, in B. */
static inline double vortex_size(const Deck *deck) { return greater(deck->depth, 0.125); }

static inline json_t *real_or_null(double value)
{
    return isfinite(value) ? json_real(value) : json_null();
}

/* In options.c. */
extern const Option DECK_OPTIONS[];
Status resolve_deck_options(Deck *deck, OGridPlan *plan, Run *run);
void warn_of_unused_options(const Case *task, const Deck *deck, Run *run);

/* In tests.c. */
Status plan_tests(Deck *deck, Run *run);

/* In section.c. */
Status load_section(const Case *task, Deck *deck, Run *run);

/* In output/verdict.c. */
Status judge_deck(const Case *task, Deck *deck, Run *run);

/* In grid.c. */
Status mesh_section(const Case *task, Deck *deck, OGridPlan plan, Run *run);

/* In output/fields.c. */
Status write_deck_mesh(Deck *deck, Run *run);
Status write_deck_fields(Deck *deck, const WindRecord *record, bool is_mean, const char *name,
                         Run *run);

/* In output/results.c. */
extern const char *const MOTION_NAMES[];
json_t *deck_conditions(const Deck *deck, const WindTest *test, PointTitle title);
Status write_deck_point(Deck *deck, const WindRecord *record, Run *run);

/* Whether the point is of that motion, and at that angle in degrees. */
bool is_point_of(const json_t *point, MotionKind motion, double alpha);

/* In derivative_table.c. */
Status load_derivatives(Deck *deck, Run *run);

/* In derivatives.c. The keys are the reduced velocity, the eight of heave and pitch, and the rest.
 */
enum { CLASSIC_KEY_COUNT = 9, DERIVATIVE_KEY_COUNT = 19 };
extern const char *const DERIVATIVE_KEYS[DERIVATIVE_KEY_COUNT];
extern const char DERIVATIVE_CONVENTION[];
double *derivative_at(Derivatives *row, int key);
Status add_responses(const Deck *deck, const WindRecord *record, json_t *point, Run *run);
Status conclude_derivatives(Deck *deck, Run *run);

/* The point itself, or its row, that has the responses at this reduced velocity; or NULL. */
const json_t *responses_at(const json_t *point, double reduced_velocity);

/* In flutter.c. */
Status conclude_flutter(Deck *deck, Run *run);

/* In slopes.c. */
Status conclude_slopes(Deck *deck, Run *run);
const json_t *static_point_at(const Deck *deck, double alpha); /* NULL unless it converged */
const json_t *slopes_at(const Deck *deck, double alpha);

/* In stability.c, admittance.c and vortex_scan.c. */
Status conclude_stability(Deck *deck, Run *run);
Status conclude_admittance(Deck *deck, Run *run);
Status add_limit_cycle(const Deck *deck, const WindRecord *record, const char *title, json_t *point,
                       Run *run);
Status conclude_vortex_scan(Deck *deck, Run *run);

/* In output/report.c and overview.c. */
Status draw_deck_point(const Deck *deck, const WindRecord *record, const char *title, Run *run);
Status write_deck_report(const Case *task, Deck *deck, Run *run);
Status draw_deck_overview(FILE *page, const Summary *summary, Run *run);
