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

static Status open_series(Piv *piv, const FrameFields *fields, Run *run)
{
    const NamedValue reference[] = {{"Density", DENSITY, piv->settings->density}, {0}};
    const Block *block = &fields->block;
    SeriesGrid grid = {block,     fields->values[2] ? 3 : 2,
                       {0},       isnan(fields->level) ? 0 : fields->level,
                       reference, .has_steps = piv->frames_read > 1};
    memcpy(grid.axes, fields->axes, sizeof grid.axes);
    name_piv_file(piv, piv->summary.index, "cgns", piv->cgns_name);
    if (piv->summary.index == 0) strcpy(piv->cgns_name, "pressure.cgns");
    piv->cgns_level = fields->level;
    piv->cgns_grid = fields->grid;
    return cgns_series_open(piv->summary.folder, piv->cgns_name, &grid, &piv->cgns, run);
}

Status add_to_series(Piv *piv, const FrameFields *fields, Run *run)
{
    double *const *values = fields->values;
    const NodeField named[] = {{"Pressure", PRESSURE, values[3]},
                               {"VelocityX", VELOCITY, values[0]},
                               {"VelocityY", VELOCITY, values[1]},
                               {"VelocityZ", VELOCITY, values[2]},
                               {"Valid", RATIO, values[4]},
                               {"Region", RATIO, values[5]},
                               {"PressureDeviation", PRESSURE, values[6]}};
    if (fields->grid != piv->cgns_grid ||
        !is_at_level(&(Plane){.block = fields->block, .level = fields->level}, piv->cgns_level))
        TRY(cgns_series_close(&piv->cgns, FUDO_OK));
    if (!piv->cgns) TRY(open_series(piv, fields, run));
    return cgns_series_add(piv->cgns, fields->time, named, COUNT_OF(named));
}

Status carry_frame(Record *record, void *state, Run *run)
{
    FrameFields *fields = state;
    Block *block = &fields->block;
    CARRY(record, block->nx);
    CARRY(record, block->ny);
    CARRY(record, fields->axes);
    CARRY(record, fields->grid);
    CARRY(record, fields->level);
    CARRY(record, fields->time);
    const double size = (double)block->nx * block->ny;
    CARRY_ARRAY(record, &fields->arena, block->x, size);
    CARRY_ARRAY(record, &fields->arena, block->y, size);
    for (int k = 0; k < COUNT_OF(fields->values); ++k) {
        bool is_there = fields->values[k];
        CARRY(record, is_there);
        if (is_there) CARRY_ARRAY(record, &fields->arena, fields->values[k], size);
    }
    return FUDO_OK;
}

typedef struct {
    Piv *piv;
    json_t *names; /* of each frame's file */
} Gathering;

static Status gather_frame(Record *record, void *state, Run *run)
{
    const Gathering *gathering = state;
    FrameFields fields = {0};
    Status status = carry_frame(record, &fields, run);
    if (status == FUDO_OK && !record->is_broken)
        status = add_to_series(gathering->piv, &fields, run);
    arena_free(&fields.arena);
    TRY(status);
    NEED(!json_array_append_new(gathering->names, json_string(gathering->piv->cgns_name)));
    return FUDO_OK;
}

Status finish_series(Piv *piv, Run *run)
{
    Gathering gathering = {piv, json_array()};
    Status status = summary_collect(&piv->summary, gather_frame, &gathering, run);
    for (size_t p = 0; p < json_array_size(gathering.names); ++p)
        json_object_set(json_array_get(piv->summary.points, p), "cgns",
                        json_array_get(gathering.names, p));
    json_decref(gathering.names);
    return cgns_series_close(&piv->cgns, status);
}
