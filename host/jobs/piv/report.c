/* The figures of a piv job. */
#include "jobs/piv/piv.h"
#include "report/block_map.h"
#include "run/report_file.h"

enum { MOST_REGIONS_DRAWN = 3 };

static Status draw(const Piv *piv, const Frame *frame, Map map, const double *values, double trim,
                   Run *run)
{
    static const char *const LABELS[] = {"x, m", "y, m", "z, m"};
    map.x_label = LABELS[frame->plane.axes[0]], map.y_label = LABELS[frame->plane.axes[1]];
    return draw_block_map(piv->summary.figures, map, &frame->plane.block, values, trim, run);
}

/* Regions share no level, so each large one gets a map and a scale of its own. */
static Status draw_pressure(const Piv *piv, const Frame *frame, double *values, Run *run)
{
    const int size = block_size(&frame->plane.block);
    for (int region = 1; region <= frame->regions; ++region) {
        if (region > MOST_REGIONS_DRAWN && region != main_region(frame)) continue;
        int count = 0;
        for (int n = 0; n < size; ++n)
            values[n] = frame->region[n] == region ? ++count, frame->pressure[n] : NAN;
        char caption[96] = "Pressure, Pa";
        if (frame->regions > 1)
            snprintf(caption, sizeof caption,
                     "Pressure, Pa, in region %d of %d; each has a level of its own", region,
                     frame->regions);
        if (region == main_region(frame) || count > size / 50)
            TRY(draw(piv, frame, (Map){.caption = caption}, values, 0, run));
    }
    return FUDO_OK;
}

static Status draw_velocity(const Piv *piv, const Frame *frame, double *values, Run *run)
{
    const Plane *plane = &frame->plane;
    const int size = block_size(&plane->block);
    for (int n = 0; n < size; ++n)
        values[n] =
            plane->known[n] ? norm(vec3(plane->velocity[0][n], plane->velocity[1][n], 0)) : NAN;
    TRY(draw(piv, frame, (Map){.caption = "Speed in the plane, m/s"}, values, 0.001, run));
#pragma omp parallel for
    for (int n = 0; n < size; ++n) {
        Vec3 u, v;
        const bool known = block_gradient(&plane->block, plane->velocity[0], plane->known, n, &u) &&
                           block_gradient(&plane->block, plane->velocity[1], plane->known, n, &v);
        values[n] = known ? v.x - u.y : NAN;
    }
    return draw(piv, frame, (Map){"Vorticity, anticlockwise, 1/s", .colours = SIGNED_COLOURS},
                values, 0.003, run);
}

Status draw_frame(const Piv *piv, const Frame *frame, const char *name, Run *run)
{
    static const char *const KINDS[] = {"used", "invalid", "outlier", "isolated", NULL};
    if (!is_point_drawn(&piv->summary)) return FUDO_OK;
    SCRATCH(scratch);
    const Plane *plane = &frame->plane;
    double *values;
    ALLOCATE(&scratch, values, block_size(&plane->block));
    if (piv->settings->average)
        page_heading(piv->summary.figures, "The mean flow");
    else
        page_heading(piv->summary.figures, "Frame %d: %s", frame->number + 1, name);
    TRY(draw_pressure(piv, frame, values, run));
    if (frame->noise.deviation)
        TRY(draw(piv, frame,
                 (Map){.caption =
                           "Error bars: the standard deviation of the pressure under --noise, Pa"},
                 frame->noise.deviation, 0, run));
    TRY(draw_velocity(piv, frame, values, run));
    for (int n = 0; n < block_size(&plane->block); ++n)
        values[n] = !plane->known[n]                      ? 1
                    : frame->outlier && frame->outlier[n] ? 2
                    : frame->region[n]                    ? 0
                                                          : 3;
    return draw(piv, frame,
                (Map){"The vectors. An outlier is replaced by the median of its neighbours",
                      .colours = NAMED_COLOURS, .names = KINDS},
                values, 0, run);
}

static Status draw_series(FILE *page, const Summary *summary, Run *run)
{
    if (json_array_size(summary->points) < 2) return FUDO_OK;
    page_heading(page, "All frames");
    static const PointChart CHARTS[] = {
        {"The lowest pressure, below the mean round the rim", "depression", "Pa"},
        {"Outliers", "outliers", "vectors"},
        {0}};
    return chart_points(page, summary, CHARTS, "frame", "frame", NULL, run);
}

Status write_piv_report(Piv *piv, Run *run)
{
    static const PageColumn COLUMNS[] = {{"frame", "frame"},
                                         {"time", "time, s"},
                                         {"level", "level, m"},
                                         {"nx", "nx"},
                                         {"ny", "ny"},
                                         {"invalid", "invalid"},
                                         {"outliers", "outliers"},
                                         {"regions", "regions"},
                                         {"p_min", "lowest p, Pa"},
                                         {"p_max", "highest p, Pa"},
                                         {"p_std_mean", "mean σ, Pa"},
                                         {"p_error_max", "largest error, Pa"},
                                         {"converged", "converged"},
                                         {0}};
    return write_report(piv->task, &piv->summary, COLUMNS, draw_series, run);
}
