/* What the parts of the deck job share. */
#pragma once

#include "analysis/flutter.h"
#include "run/sweep.h"
#include "solve/unsteady.h"

typedef struct {
    CommonSettings common;
    List alpha, reduced_velocity, ref_point;
    double reynolds, wall_spacing, far_field, time, average_from, time_step, divergence, porosity;
    double heave_amplitude, pitch_amplitude;
    Structure structure;
    const char *grid, *furniture, *layer, *furniture_layer, *derivatives;
    int screen, order, model, max_iterations, motion, frames;
    bool flutter, mesh_only;
} DeckSettings;

/* The rows of a table of derivatives that are for one angle of attack. */
typedef struct {
    double alpha;      /* degrees; NaN if the table names none */
    Derivatives *rows; /* by reduced velocity */
    int count;
} DerivativeSet;

typedef struct {
    DeckSettings *settings;
    Summary summary;

    /* Measured in widths from the centre of moments, once they are loaded. */
    Outline section;
    Outlines furniture;
    Vec3 origin;  /* in the drawing */
    double width; /* in the drawing's unit */
    double depth;

    Block block;
    LineGrids grids;
    WindTest *tests;
    int test_count;
    Derivatives *derivatives; /* by reduced velocity; NaN where not measured */
    Derivatives *intervals;   /* half the width of their 95% intervals; NULL if they were read */
    int derivative_count;
    DerivativeSet *sets; /* of a table that was read; `derivatives` is one of them */
    int set_count;
    Arena arena;
} Deck;

static inline Vec3 in_drawing(const Deck *deck, Vec3 point)
{
    return moved(deck->origin, point, deck->width);
}

/* In options.c. */
extern const Option DECK_OPTIONS[];
Status resolve_deck_options(Deck *deck, OGridPlan *plan, Run *run);
void warn_of_unused_options(const Case *task, const Deck *deck, Run *run);
Status plan_tests(Deck *deck, Run *run);

/* In section.c. */
Status load_section(const Case *task, Deck *deck, Run *run);
Status mesh_section(const Case *task, Deck *deck, OGridPlan plan, Run *run);

/* In results.c. */
Status write_deck_mesh(Deck *deck, Run *run);
json_t *deck_conditions(const WindTest *test, PointTitle title);
Status write_deck_point(Deck *deck, const WindRecord *record, Run *run);

/* In derivative_table.c. */
enum { DERIVATIVE_KEY_COUNT = 9 };
extern const char *const DERIVATIVE_KEYS[DERIVATIVE_KEY_COUNT];
double *derivative_at(Derivatives *row, int key);
Status load_derivatives(Deck *deck, Run *run);

/* In flutter.c. */
Status add_derivatives(const WindRecord *record, json_t *point, Run *run);
Status conclude_flutter(Deck *deck, Run *run);

/* In report.c. */
Status draw_deck_point(const Deck *deck, const WindRecord *record, const char *title, Run *run);
Status write_deck_report(const Case *task, Deck *deck, Run *run);
