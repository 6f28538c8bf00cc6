/* The pressure along the model's outline. */
#include "jobs/piv/piv.h"
#include "report/figure.h"

/* The nodes with a pressure that lie near the body. */
static Status gather_near_body(const Piv *piv, const Frame *frame, Cloud *cloud, double **pressures,
                               Arena *arena, Run *run)
{
    const Block *block = &frame->plane.block;
    const double reach = 8 * block_spacing(block);
    Vec3 *points;
    int count = 0;
    ALLOCATE(arena, points, block_size(block));
    ALLOCATE(arena, *pressures, block_size(block));
    for (int n = 0; n < block_size(block); ++n)
        if (frame->region[n] == frame->main_region &&
            distance_to_box(piv->body_bounds, block_node(block, n)) < reach)
            points[count] = block_node(block, n), (*pressures)[count++] = frame->pressure[n];
    return cloud_create(2, points, count, cloud, arena, run);
}

/* From the nodes on this side of the body only, since a thin one has another pressure on the other.
 */
static double wall_pressure(const Piv *piv, const Cloud *cloud, const double *pressures, Vec3 at,
                            Vec3 normal, double spacing)
{
    enum { NEAR = 40, USED = 16 };
    SCRATCH(scratch);
    LocalFit fit;
    Cloud side;
    Vec3 points[NEAR];
    double values[NEAR];
    int count = 0;
    fit_locally(cloud, moved(at, normal, spacing), (FitOrder){0, NEAR}, NO_POINT, &fit);
    for (int k = 0; k < fit.count; ++k) {
        const Vec3 node = cloud->points[fit.points[k]];
        if (dot(minus(node, at), normal) > 0 ||
            (!is_in_body(piv, between(at, node, 0.5)) && !is_in_body(piv, between(at, node, 0.1))))
            points[count] = node, values[count++] = pressures[fit.points[k]];
    }
    if (count < USED / 2 || cloud_create(2, points, count, &side, &scratch, &(Run){0}) != FUDO_OK)
        return NAN;
    fit_locally(&side, at, (FitOrder){2, USED}, NO_POINT, &fit);
    if (fit.gain > 30) fit_locally(&side, at, (FitOrder){1, USED}, NO_POINT, &fit);
    return fit.nearest < 3 * spacing ? fitted_value(&fit, values) : NAN;
}

/* A point for each spacing of the grid, along each outline in turn. */
static Status trace_wall(const Piv *piv, const Frame *frame, Columns *wall, Arena *arena, Run *run)
{
    Cloud cloud;
    double *pressures, all = 0;
    const double spacing = block_spacing(&frame->plane.block);
    TRY(gather_near_body(piv, frame, &cloud, &pressures, arena, run));
    for (const Outline *outline = piv->body.at; outline < piv->body.at + piv->body.count; ++outline)
        for (int p = 0; p < outline->count; ++p)
            all += distance(outline->points[p], outline->points[(p + 1) % outline->count]);
    const double step = lesser(spacing, all / 64);
    TRY(columns_create(wall, "part,x,y,p,cp", (size_t)(all / step) + 2 * (size_t)piv->body.count,
                       arena, run));
    for (int part = 0; part < piv->body.count && cloud.count; ++part) {
        const Outline *outline = &piv->body.at[part];
        const double turn = copysign(1, polygon_area(outline->points, outline->count));
        double along = step / 2;
        for (int p = 0; p < outline->count; ++p) {
            const Vec3 a = outline->points[p], b = outline->points[(p + 1) % outline->count],
                       edge = unit(minus(b, a));
            while (along < distance(a, b)) {
                const Vec3 at = moved(a, edge, along);
                const double pressure = wall_pressure(
                    piv, &cloud, pressures, at, vec3(turn * edge.y, -turn * edge.x, 0), spacing);
                columns_add_row(
                    wall, (double[]){part, at.x, at.y, pressure, pressure / dynamic_pressure(piv)});
                along += step;
            }
            along -= distance(a, b);
        }
    }
    return FUDO_OK;
}

Status write_body_wall(Piv *piv, const Frame *frame, json_t *point, Run *run)
{
    SCRATCH(scratch);
    Columns wall;
    char name[NAME_SIZE];
    if (!piv->body.count) return FUDO_OK;
    name_piv_file(piv, "wall", frame->point, "csv", name);
    TRY(trace_wall(piv, frame, &wall, &scratch, run));
    TRY(csv_write(piv->summary.folder, name, &wall, run));
    NEED(!json_object_set_new(point, "wall_csv", json_string(name)));
    if (!frame->is_examined || !piv->summary.draws) return FUDO_OK;
    const bool has_cp = !isnan(dynamic_pressure(piv));
    Vec3 *points;
    int count = 0;
    ALLOCATE(&scratch, points, 2 * wall.rows);
    for (size_t row = 0; row < wall.rows; ++row) {
        if (row && wall.values[0][row] != wall.values[0][row - 1]) points[count++].x = NAN;
        points[count++] = vec3(wall.values[1][row], wall.values[3 + has_cp][row], 0);
    }
    draw_chart(piv->summary.figures,
               &(Chart){"Pressure on the body, extrapolated from the nodes beside it",
                        AXIS_LABELS[frame->plane.axes[0]], has_cp ? "Cp" : "Pa", .y_down = true},
               &(Curve){NULL, points, count}, 1);
    return FUDO_OK;
}
