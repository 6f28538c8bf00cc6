/* The CGNS files of a piv job. Frames that share a grid and a level are the steps of one file. */
#include "jobs/piv/piv.h"

#include <string.h>

Status frame_fields(const Piv *piv, const Frame *frame, FrameFields *fields, Run *run)
{
    const Plane *plane = &frame->plane;
    const int size = block_size(&plane->block);
    double *valid, *region, *still = NULL;
    *fields = (FrameFields){plane->block, .grid = piv->grids, .level = plane->level,
                            .time = time_of(piv, frame)};
    memcpy(fields->axes, plane->axes, sizeof fields->axes);
    ALLOCATE(&fields->arena, valid, size);
    ALLOCATE(&fields->arena, region, size);
    for (int n = 0; n < size; ++n) valid[n] = frame->region[n] > 0, region[n] = frame->region[n];
    if (!plane->velocity[2] && !is_xy_plane(plane)) ALLOCATE(&fields->arena, still, size);
    double *const others[] = {frame->pressure, valid, region, frame->noise.deviation};
    for (int d = 0; d < 3; ++d)
        fields->values[plane->axes[d]] = plane->velocity[d] ? plane->velocity[d] : still;
    memcpy(fields->values + 3, others, sizeof others);
    return FUDO_OK;
}

static SeriesGrid grid_of(const FrameFields *fields)
{
    const int *axes = fields->axes;
    return (SeriesGrid){&fields->block,
                        fields->values[2] ? 3 : 2,
                        {axes[0], axes[1], axes[2]},
                        .level = isnan(fields->level) ? 0 : fields->level};
}

typedef struct {
    NodeField of[7];
} NamedFields;

static NamedFields named(const FrameFields *fields)
{
    double *const *values = fields->values;
    return (NamedFields){{{"Pressure", PRESSURE, values[3]},
                          {"VelocityX", VELOCITY, values[0]},
                          {"VelocityY", VELOCITY, values[1]},
                          {"VelocityZ", VELOCITY, values[2]},
                          {"Valid", RATIO, values[4]},
                          {"Region", RATIO, values[5]},
                          {"PressureDeviation", PRESSURE, values[6]}}};
}

Status keep_frame_fields(Piv *piv, const FrameFields *fields, Run *run)
{
    const SeriesGrid grid = grid_of(fields);
    const NamedFields all = named(fields);
    return keep_block_fields(&piv->summary, &grid, all.of, COUNT_OF(all.of), run);
}

static Status open_series(Piv *piv, const FrameFields *fields, Run *run)
{
    const NamedValue reference[] = {{"Density", DENSITY, piv->settings->density}, {0}};
    SeriesGrid grid = grid_of(fields);
    grid.reference = reference, grid.has_steps = piv->frames_read > 1;
    name_piv_file(piv, piv->summary.index, "cgns", piv->cgns_name);
    if (piv->summary.index == piv->first_good) strcpy(piv->cgns_name, "pressure.cgns");
    piv->cgns_level = fields->level;
    piv->cgns_grid = fields->grid;
    return cgns_series_open(piv->summary.folder, piv->cgns_name, &grid, &piv->cgns, run);
}

Status add_to_series(Piv *piv, const FrameFields *fields, Run *run)
{
    const NamedFields all = named(fields);
    if (fields->grid != piv->cgns_grid ||
        !is_at_level(&(Plane){.block = fields->block, .level = fields->level}, piv->cgns_level))
        TRY(cgns_series_close(&piv->cgns, FUDO_OK));
    if (!piv->cgns) TRY(open_series(piv, fields, run));
    return cgns_series_add(piv->cgns, fields->time, all.of, COUNT_OF(all.of));
}

static Status serialise_fields(Record *record, FrameFields *fields, Run *run)
{
    Block *block = &fields->block;
    SERIALISE(record, "nx", block->nx);
    SERIALISE(record, "ny", block->ny);
    SERIALISE(record, "axes", fields->axes);
    SERIALISE(record, "grid", fields->grid);
    SERIALISE(record, "level", fields->level);
    SERIALISE(record, "time", fields->time);
    const double size = (double)block->nx * block->ny;
    SERIALISE_ARRAY(record, "x", &fields->arena, block->x, size);
    SERIALISE_ARRAY(record, "y", &fields->arena, block->y, size);
    for (int k = 0; k < COUNT_OF(fields->values); ++k) {
        bool is_there = fields->values[k];
        SERIALISE(record, numbered("has_field", k).text, is_there);
        if (is_there)
            SERIALISE_ARRAY(record, numbered("field", k).text, &fields->arena, fields->values[k],
                            size);
    }
    return FUDO_OK;
}

Status serialise_frame(Record *record, void *state, Run *run)
{
    Piv *piv = state;
    if (!record->is_read) return serialise_fields(record, &piv->fields, run);
    FrameFields fields = {0};
    Status status = serialise_fields(record, &fields, run);
    const bool is_bad = !fields.block.nx;
    if (status == FUDO_OK && !record->is_broken && !is_bad)
        status = add_to_series(piv, &fields, run);
    arena_free(&fields.arena);
    TRY(status);
    NEED(!json_array_append_new(piv->cgns_names,
                                is_bad ? json_null() : json_string(piv->cgns_name)));
    return FUDO_OK;
}
