/* Untangling by local optimisation (after Freitag and Plassmann 2000).
 *
 * The ends of the lines round a poor column go down the gradient of its cost.
 * Where a column stays unsound its feet are let go in stages: from their edge, then from the
 * surface, and last they retreat to just under the lattice, where every column is sound. */
#include "mesh/layers/prism_quality.h"

enum { SWEEPS = 8, FREE_STAGE = 3, RETREAT_STAGE = 12, COLOURS = 8, MOST_AROUND = 12 };

static const double SOUND = 0.33;     /* the least measure of a sound column */
static const double POOR_COST = 0.01; /* above which a column's lines are moved */
static const double STRAY_COST =
    0.3; /* of a foot that is one cell size off the surface; it halves with each stage */
static const double RETREAT_DEPTH = 0.3; /* in cell sizes */

typedef struct {
    Columns *columns;
    double lowest; /* the wall cells' centres, as a share of the lines */
    double stray_cost;
    Axis *axes;
    Score *scores;
    Vec3 *home;   /* by line: its foot when that left the surface */
    uint8_t *pin; /* by line: it has retreated, and moves no more */
} Untangler;

/* The cost of the columns round line l, if it were `trial`. */
static double cost_around(const Untangler *untangler, int l, const GridLine *trial)
{
    const Columns *columns = untangler->columns;
    const int *corners = group_items(&columns->corners, l), n = group_size(&columns->corners, l);
    Prism prisms[MOST_AROUND];
    for (int i = 0; i < n; ++i)
        measure_prism(untangler->columns, corners[i] / MOST_CORNERS, l, trial, &prisms[i]);
    double cost = 0;
    for (Prism *prism = prisms; prism < prisms + n; ++prism) {
        for (int k = 0; k < prism->column->count; ++k) {
            const int other = prism->column->beside[k];
            int i = 0;
            while (i < n && corners[i] / MOST_CORNERS != other) ++i;
            if (other >= 0 && (i == n || prism < prisms + i))
                measure_side(prism, k, i < n ? &prisms[i].axis : &untangler->axes[other],
                             untangler->lowest);
        }
        cost += prism->score.cost;
    }
    if (trial->support == OFF_SURFACE)
        cost += untangler->stray_cost * distance(trial->foot, untangler->home[l]) / trial->size;
    return cost;
}

static GridLine with_move(const Columns *columns, const GridLine *line, int end, Vec3 move)
{
    GridLine trial = *line;
    if (end)
        trial.top = within_reach(columns, line, plus(line->top, move));
    else
        trial.foot = within_root(columns, line, plus(line->foot, move));
    return trial;
}

/* One step of steepest descent for a line's foot or top. Returns the new cost. */
static double descend(const Untangler *untangler, int l, GridLine *line, int end, double cost)
{
    const Columns *columns = untangler->columns;
    Vec3 gradient = {0};
    if (!end && line->support == ON_CORNER) return cost;
    for (int d = 0; d < columns->dim; ++d) {
        /* Away from the root's centre, so that mirror images take mirrored steps. */
        const double step =
            copysign(1e-5 * line->size, line->lattice.at[d] - box_centre(columns->root).at[d]);
        const Vec3 probe = scaled(axis_vector(d), step);
        GridLine trial = *line;
        if (end)
            trial.top = plus(line->top, probe);
        else
            trial.foot = plus(line->foot, probe);
        gradient.at[d] = (cost_around(untangler, l, &trial) - cost) / step;
    }
    if (!end) gradient = free_part(columns, line, gradient);
    if (!(squared(gradient) > 1e-12 / (line->size * line->size))) return cost;
    double length = lesser(3 * cost / norm(gradient), 0.4 * line->size);
    for (int attempt = 0; attempt < 4; ++attempt, length /= 3) {
        GridLine trial = with_move(columns, line, end, scaled(unit(gradient), -length));
        double lower = cost_around(untangler, l, &trial);
        if (!end && lower < cost && line->support != OFF_SURFACE) {
            const Vec3 wanted = trial.foot;
            trial.foot = line->foot;
            slide_foot(columns, &trial, wanted);
            lower = cost_around(untangler, l, &trial);
        }
        if (lower < cost) return *line = trial, lower;
    }
    return cost;
}

typedef struct {
    int count;
    int *items;
    bool *holds;
} Set;

static Status set_create(Set *set, int most, Arena *arena, Run *run)
{
    set->count = 0;
    ALLOCATE(arena, set->items, most);
    ALLOCATE(arena, set->holds, most);
    return FUDO_OK;
}

static void set_add(Set *set, int item)
{
    if (!set->holds[item]) set->holds[set->items[set->count++] = item] = true;
}

static void set_clear(Set *set)
{
    while (set->count) set->holds[set->items[--set->count]] = false;
}

static void add_columns_of(const Columns *columns, int l, Set *set)
{
    for (int i = 0; i < group_size(&columns->corners, l); ++i)
        set_add(set, group_items(&columns->corners, l)[i] / MOST_CORNERS);
}

static void score_columns(Untangler *untangler, const Set *set)
{
#pragma omp parallel for if (set->count > 256)
    for (int i = 0; i < set->count; ++i) {
        Prism prism;
        measure_prism(untangler->columns, set->items[i], -1, NULL, &prism);
        untangler->axes[set->items[i]] = prism.axis;
        untangler->scores[set->items[i]] = prism.score;
    }
}

static Score score_with_sides(const Untangler *untangler, int c)
{
    Prism prism = {&untangler->columns->columns[c], .axis = untangler->axes[c],
                   .score = untangler->scores[c]};
    for (int k = 0; k < prism.column->count; ++k)
        prism.line[k] = &untangler->columns->lines[prism.column->line[k]];
    for (int k = 0; k < prism.column->count; ++k)
        if (prism.column->beside[k] >= 0)
            measure_side(&prism, k, &untangler->axes[prism.column->beside[k]], untangler->lowest);
    return prism.score;
}

/* The parity of the lattice point, which mirror images share and neighbours of one size do not. */
static int colour_of(const Columns *columns, const GridLine *line)
{
    const Vec3 at = minus(line->lattice, box_centre(columns->root));
    int colour = 0;
    for (int d = 0; d < columns->dim; ++d) colour |= (int)(llround(at.at[d] / line->size) & 1) << d;
    return colour;
}

/* Moves the lines of the poor columns among `watched`, which becomes the columns that changed. */
static Status sweep(Untangler *untangler, Set *watched, Set *lines, Set *touched, Run *run)
{
    SCRATCH(scratch);
    Columns *columns = untangler->columns;
    bool *is_poor;
    ALLOCATE(&scratch, is_poor, watched->count);
#pragma omp parallel for if (watched->count > 256)
    for (int i = 0; i < watched->count; ++i)
        is_poor[i] = score_with_sides(untangler, watched->items[i]).cost > POOR_COST;
    for (int i = 0; i < watched->count; ++i) {
        const Column *column = &columns->columns[watched->items[i]];
        for (int k = 0; is_poor[i] && k < column->count; ++k)
            if (!untangler->pin[column->line[k]]) set_add(lines, column->line[k]);
    }
    set_clear(watched);
    int *colours;
    Groups order;
    GridLine *trials;
    bool *has_gained;
    ALLOCATE(&scratch, colours, lines->count);
    ALLOCATE(&scratch, trials, lines->count);
    ALLOCATE(&scratch, has_gained, lines->count);
    for (int i = 0; i < lines->count; ++i)
        colours[i] = colour_of(columns, &columns->lines[lines->items[i]]);
    TRY(groups_build(colours, lines->count, COLOURS, &order, &scratch, run));
    for (int colour = 0; colour < COLOURS; ++colour) {
        const int *members = group_items(&order, colour), count = group_size(&order, colour);
#pragma omp parallel for schedule(dynamic, 8) if (count > 16)
        for (int i = 0; i < count; ++i) {
            const int l = lines->items[members[i]];
            trials[i] = columns->lines[l];
            const double before = cost_around(untangler, l, &trials[i]);
            double cost = descend(untangler, l, &trials[i], 0, before);
            if (cost > POOR_COST / 4) cost = descend(untangler, l, &trials[i], 1, cost);
            has_gained[i] = cost < 0.97 * before;
        }
        for (int i = 0; i < count; ++i) {
            const int l = lines->items[members[i]];
            columns->lines[l] = trials[i];
            add_columns_of(columns, l, touched);
            if (has_gained[i]) add_columns_of(columns, l, watched);
        }
        score_columns(untangler, touched);
        set_clear(touched);
    }
    set_clear(lines);
    return FUDO_OK;
}

/* Halfway to the mean of its columns' wall faces, and off the surface a little way up too. That
 * rounds off a fold which no small move mends. */
static Vec3 rounded_foot(const Untangler *untangler, int l, int stage)
{
    const Columns *columns = untangler->columns;
    const GridLine *line = &columns->lines[l];
    const int count = group_size(&columns->corners, l);
    Vec3 mean = {0};
    for (int i = 0; i < count; ++i) {
        const int c = group_items(&columns->corners, l)[i] / MOST_CORNERS;
        mean = moved(mean, untangler->axes[c].centre[0], 1.0 / count);
    }
    const Vec3 foot = between(line->foot, mean, 0.7);
    return stage > FREE_STAGE ? between(foot, line->top, 0.1) : foot;
}

static void loosen(Untangler *untangler, int l, int stage)
{
    const Columns *columns = untangler->columns;
    GridLine *line = &columns->lines[l];
    if (stage >= 1 && line->support < ON_SURFACE) line->support = ON_SURFACE;
    if (stage >= FREE_STAGE && line->support != OFF_SURFACE)
        line->support = OFF_SURFACE, untangler->home[l] = line->foot;
    if (stage < RETREAT_STAGE) {
        const Vec3 move = minus(rounded_foot(untangler, l, stage), line->foot);
        slide_foot(columns, line, plus(line->foot, free_part(columns, line, move)));
        return;
    }
    untangler->pin[l] = true;
    line->top = line->lattice;
    line->foot =
        within_root(columns, line, moved(line->lattice, line->inward, RETREAT_DEPTH * line->size));
    line->normal = scaled(unit(line->inward), -1);
}

Status untangle(Columns *columns, double lowest, Run *run)
{
    PHASE("untangling");
    SCRATCH(scratch);
    Untangler untangler = {columns, .lowest = lowest};
    Set watched, touched, lines;
    ALLOCATE(&scratch, untangler.axes, columns->count);
    ALLOCATE(&scratch, untangler.scores, columns->count);
    ALLOCATE(&scratch, untangler.home, columns->line_count);
    ALLOCATE(&scratch, untangler.pin, columns->line_count);
    TRY(set_create(&watched, columns->count, &scratch, run));
    TRY(set_create(&touched, columns->count, &scratch, run));
    TRY(set_create(&lines, columns->line_count, &scratch, run));
    for (int l = 0; l < columns->line_count; ++l) untangler.home[l] = columns->lines[l].foot;
    for (int c = 0; c < columns->count; ++c) set_add(&watched, c);
    for (int stage = 0;; ++stage) {
        untangler.stray_cost = ldexp(STRAY_COST, FREE_STAGE - stage);
        score_columns(&untangler, &watched);
        for (int s = 0; s < SWEEPS && watched.count; ++s)
            TRY(sweep(&untangler, &watched, &lines, &touched, run));
        set_clear(&watched);
        for (int c = 0; c < columns->count; ++c) {
            const Column *column = &columns->columns[c];
            if (score_with_sides(&untangler, c).least >= SOUND) continue;
            for (int k = 0; k < column->count; ++k)
                if (!untangler.pin[column->line[k]]) set_add(&lines, column->line[k]);
        }
        if (!lines.count) return FUDO_OK;
        for (int i = 0; i < lines.count; ++i) {
            loosen(&untangler, lines.items[i], stage);
            add_columns_of(columns, lines.items[i], &watched);
        }
        set_clear(&lines);
    }
}
