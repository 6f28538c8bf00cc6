/* The figures of a piv job. */
#include "jobs/piv/piv.h"
#include "report/block_map.h"
#include "run/report_file.h"

enum { MOST_REGIONS_DRAWN = 3, MOST_VOLUMES_DRAWN = 4 };

/* The first few frames, or the middle levels of the first few volumes. */
bool is_examined(const Frame *frame)
{
    return frame->layers ? frame->step < MOST_VOLUMES_DRAWN && frame->layer == frame->layers / 2
                         : frame->point < MOST_FRAMES_DRAWN;
}

/* The maps of one frame. Their values are at the nodes that its quality was assessed at. */
typedef struct {
    const Frame *frame;
    const FlowQuality *quality;
    int count;
    BlockMap maps[MOST_REGIONS_DRAWN + 12];
    Arena arena;
} Maps;

/* Without `values`, they are zeros for the caller to fill. */
static Status add_map(Maps *maps, Map map, double trim, double **values, Run *run)
{
    const int *axes = maps->frame->plane.axes;
    if (!*values) ALLOCATE(&maps->arena, *values, block_size(&maps->quality->block));
    map.x_label = AXIS_LABELS[axes[0]], map.y_label = AXIS_LABELS[axes[1]];
    maps->maps[maps->count++] = (BlockMap){map, &maps->quality->block, *values, trim};
    return FUDO_OK;
}

#define EACH_SHOWN(n, node, maps)                                                                  \
    for (int n = 0, node;                                                                          \
         (n) < block_size(&(maps)->quality->block) && ((node) = (maps)->quality->nodes[n], true);  \
         ++(n))

static Status add_field(Maps *maps, const char *caption, const double *field, double trim, Run *run)
{
    double *values = NULL;
    if (!field) return FUDO_OK;
    TRY(add_map(maps, (Map){.caption = caption}, trim, &values, run));
    EACH_SHOWN(n, node, maps) values[n] = field[node];
    return FUDO_OK;
}

/* Regions share no level, so each large one gets a map and a scale of its own. */
static Status add_pressure(const Piv *piv, Maps *maps, Run *run)
{
    const Frame *frame = maps->frame;
    for (int region = 1; region <= frame->regions; ++region) {
        const bool is_main = region == frame->main_region,
                   is_cp = is_main && frame->is_levelled && !isnan(dynamic_pressure(piv));
        if (region > MOST_REGIONS_DRAWN && !is_main) continue;
        const char *caption = is_cp ? "Cp" : "Pressure, Pa";
        double *values = NULL;
        int count = 0;
        if (frame->regions > 1)
            NEED(caption = arena_print(&maps->arena,
                                       "%s, in region %d of %d; each has a level of its own",
                                       caption, region, frame->regions));
        TRY(add_map(maps, (Map){.caption = caption}, 0, &values, run));
        EACH_SHOWN(n, node, maps)
        values[n] = frame->region[node] == region                   ? ++count,
        frame->pressure[node] / (is_cp ? dynamic_pressure(piv) : 1) : NAN;
        maps->count -= !count || (!is_main && count <= block_size(&maps->quality->block) / 50);
    }
    return add_field(maps, "Error bars: the standard deviation of the pressure under noise, Pa",
                     frame->noise.deviation, 0, run);
}

/* Across a volume, through its middle row. */
static Status add_section(const Piv *piv, Maps *maps, Run *run)
{
    const Frame *levels = maps->frame - maps->frame->layer;
    const Block *block = &levels->plane.block;
    const int first = block->ny / 2 * block->nx, *axes = levels->plane.axes;
    const double unit =
        isnan(dynamic_pressure(piv)) || !levels->is_levelled ? 1 : dynamic_pressure(piv);
    Block *section;
    double *values;
    ALLOCATE(&maps->arena, section, 1);
    TRY(block_allocate(section, block->nx, levels->layers, &maps->arena, run));
    ALLOCATE(&maps->arena, values, block_size(section));
    for (int n = 0; n < block_size(section); ++n) {
        const Frame *frame = &levels[n / block->nx];
        const int node = first + n % block->nx;
        section->x[n] = block->x[node], section->y[n] = frame->plane.level;
        values[n] = frame->region[node] == frame->main_region ? frame->pressure[node] / unit : NAN;
    }
    const char *caption;
    NEED(caption =
             arena_print(&maps->arena, "%s, across the levels at %c = %.4g m",
                         unit == 1 ? "Pressure, Pa" : "Cp", "xyz"[axes[1]], block -> y[first]));
    if (box_size(block_bounds(section)).x > 0)
        maps->maps[maps->count++] = (BlockMap){
            {caption, AXIS_LABELS[axes[0]], .y_label = AXIS_LABELS[axes[2]]}, section, values, 0};
    return FUDO_OK;
}

static Status add_velocity(Maps *maps, Run *run)
{
    static const char *const KINDS[] = {"used", "invalid", "outlier", "isolated", NULL};
    const Frame *frame = maps->frame;
    const Plane *plane = &frame->plane;
    double *speed = NULL, *kinds = NULL, *vorticity = maps->quality->vorticity;
    TRY(add_map(maps, (Map){.caption = frame->layers ? "Speed, m/s" : "Speed in the plane, m/s"},
                0.001, &speed, run));
    TRY(add_map(maps, (Map){"Vorticity, anticlockwise, 1/s", .colours = SIGNED_COLOURS}, 0.003,
                &vorticity, run));
    TRY(add_map(maps,
                (Map){plane->particles
                          ? "The nodes that the scattered vectors are fitted to"
                          : "The vectors. An outlier is replaced by the median of its neighbours",
                      .colours = NAMED_COLOURS, .names = KINDS},
                0, &kinds, run));
    EACH_SHOWN(n, node, maps)
    {
        Vec3 velocity = plane_vector(plane->velocity, node);
        if (!frame->layers) velocity.z = 0;
        speed[n] = plane->known[node] ? norm(velocity) : NAN;
        kinds[n] = !plane->known[node]                      ? 1
                   : frame->outlier && frame->outlier[node] ? 2
                   : frame->region[node]                    ? 0
                                                            : 3;
    }
    return FUDO_OK;
}

static Status add_quality(Maps *maps, Run *run)
{
    static const char *const KINDS[] = {"2-D holds", "", "2-D is poor", NULL};
    const FlowQuality *quality = maps->quality;
    const char *caption;
    double *divergence = quality->divergence, *marks = NULL;
    if (isnan(quality->divergence_share)) return FUDO_OK;
    NEED(caption = arena_print(&maps->arena,
                               "Divergence, 1/s: %.2g%% of the velocity gradient. It is noise%s",
                               100 * quality->divergence_share,
                               maps->frame->layers ? ", or detail that the grid misses"
                                                   : ", or flow through the plane"));
    TRY(add_map(maps, (Map){caption, .colours = SIGNED_COLOURS}, 0.003, &divergence, run));
    NEED(caption = arena_print(&maps->arena,
                               "Acceleration that no pressure explains, m/s²: %.2g%% of all. It is "
                               "noise, or a term that the data lack",
                               100 * quality->unexplained_share));
    if (!isnan(quality->unexplained_share))
        TRY(add_field(maps, caption, maps->frame->unexplained, 0.003, run));
    if (!(quality->three_dimensional_share > 0)) return FUDO_OK;
    NEED(caption = arena_print(
             &maps->arena, "Where two-dimensional flow is a poor assumption: %.2g%% of the plane",
             100 * quality->three_dimensional_share));
    TRY(add_map(maps, (Map){caption, .colours = NAMED_COLOURS, .names = KINDS}, 0, &marks, run));
    for (int n = 0; n < block_size(&quality->block); ++n)
        marks[n] = 2 * quality->is_three_dimensional[n];
    return FUDO_OK;
}

static Status draw_maps(const Piv *piv, Maps *maps, Run *run)
{
    TRY(add_pressure(piv, maps, run));
    if (maps->frame->layers) TRY(add_section(piv, maps, run));
    TRY(add_velocity(maps, run));
    TRY(add_quality(maps, run));
    return draw_block_maps(piv->summary.figures, maps->maps, maps->count, run);
}

Status draw_frame(const Piv *piv, const Frame *frame, const FlowQuality *quality, const char *name,
                  Run *run)
{
    PHASE("drawing");
    char level[48] = "";
    if (!piv->summary.draws) return FUDO_OK;
    if (frame->layers)
        snprintf(level, sizeof level, ", at %c = %.4g m", "xyz"[frame->plane.axes[2]],
                 frame -> plane.level);
    if (piv->settings->average)
        page_heading(piv->summary.figures, "The mean flow%s", level);
    else
        page_heading(piv->summary.figures, "%s %d: %s%s", frame->layers ? "Volume" : "Frame",
                     frame->step + 1, name, level);
    Maps maps = {frame, .quality = quality};
    const Status status = draw_maps(piv, &maps, run);
    arena_free(&maps.arena);
    return status;
}

static Status draw_series(FILE *page, const Summary *summary, Run *run)
{
    const size_t count = json_array_size(summary->points);
    if (count < 2 || number_at(last_point(summary), "nz") == (double)count) return FUDO_OK;
    page_heading(page, "All frames");
    static const PointChart CHARTS[] = {
        {"The lowest pressure, below the mean along the edge", "depression", "Pa"},
        {"Outliers", "outliers", "vectors"},
        {0}};
    static const PointChart LOADS[] = {{"Drag, in N/m or for a volume in N", "drag", "drag"},
                                       {"Lift, likewise", "lift", "lift"},
                                       {0}};
    if (any_row_has(summary->points, "drag"))
        TRY(chart_points(page, summary, LOADS, "frame", "frame", NULL, run));
    return chart_points(page, summary, CHARTS, "frame", "frame", NULL, run);
}

Status write_piv_report(Piv *piv, Run *run)
{
    static const PageColumn COLUMNS[] = {{"frame", "frame"},
                                         {"time", "time, s"},
                                         {"level", "level, m"},
                                         {"drag", "drag"},
                                         {"drag_spread", "± by contour"},
                                         {"drag_std", "± by noise"},
                                         {"lift", "lift"},
                                         {"lift_spread", "± by contour"},
                                         {"lift_std", "± by noise"},
                                         {"nx", "nx"},
                                         {"ny", "ny"},
                                         {"invalid", "invalid"},
                                         {"outliers", "outliers"},
                                         {"regions", "regions"},
                                         {"p_min", "p min, Pa"},
                                         {"p_max", "p max, Pa"},
                                         {"p_std_mean", "mean σ, Pa"},
                                         {"p_error_max", "largest error, Pa"},
                                         {"converged", "converged"},
                                         {0}};
    static const char *const LOADS[] = {"frame",       "time",        "drag",     "lift",
                                        "drag_spread", "lift_spread", "drag_std", "lift_std",
                                        "cd",          "cl",          NULL};
    if (any_row_has(piv->summary.points, "drag")) {
        TRY(summary_set(&piv->summary, "loads", json_string("loads.csv"), run));
        TRY(summary_write_table(&piv->summary, "loads.csv", LOADS, run));
    }
    const char *unit = any_row_has(piv->summary.points, "nz") ? "N" : "N/m";
    const Answer answers[] = {{"depression", "Lowest pressure, below the edge's mean", "Pa"},
                              {"drag", "Drag", unit},
                              {"lift", "Lift", unit},
                              {0}};
    TRY(judge_piv(piv, run));
    return write_report(piv->task, &piv->summary,
                        &(Report){COLUMNS, answers, .overview = draw_series}, run);
}
