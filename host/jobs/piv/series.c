/* The CGNS files of a piv job. Frames that share a grid and a level are the steps of one
 * file, and so are volumes. */
#include "jobs/piv/piv.h"

#include <string.h>

Status frame_fields(const Piv *piv, const Frame *frame, FrameFields *fields, Run *run)
{
    const Plane *plane = &frame->plane;
    const int size = block_size(&plane->block);
    double *valid, *region, *still = NULL;
    *fields = (FrameFields){
        plane->block,
        .layer = frame->layer,
        .layers = frame->layers,
        .level = plane->level,
        .last_level = frame[frame->layers ? frame->layers - 1 - frame->layer : 0].plane.level,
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
    return isnan(dynamic_pressure(piv))
               ? FUDO_OK
               : pressure_coefficients(piv, frame, &fields->values[7], &fields->arena, run);
}

static SeriesGrid grid_of(const FrameFields *fields)
{
    const int *axes = fields->axes;
    return (SeriesGrid){&fields->block,
                        fields->values[2] ? 3 : 2,
                        {axes[0], axes[1], axes[2]},
                        .level = isnan(fields->level) ? 0 : fields->level,
                        .layers = fields->layers};
}

typedef struct {
    NodeField of[8];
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
                          {"PressureDeviation", PRESSURE, values[6]},
                          {"CoefPressure", RATIO, values[7]}}};
}

Status keep_frame_fields(Piv *piv, const FrameFields *fields, Run *run)
{
    const SeriesGrid grid = grid_of(fields);
    const NamedFields all = named(fields);
    return keep_block_fields(&piv->summary, &grid, all.of, COUNT_OF(all.of), run);
}

static Status open_series(Piv *piv, const FrameFields *fields, Run *run)
{
    const double speed = piv->settings->free_stream;
    const NamedValue reference[] = {{"Density", DENSITY, piv->settings->density},
                                    {isnan(speed) ? NULL : "VelocityMagnitude", VELOCITY, speed},
                                    {0}};
    SeriesGrid grid = grid_of(fields);
    grid.reference = reference,
    grid.has_steps = piv->frames_read > (fields->layers ? fields->layers : 1);
    const bool is_first = !*piv->cgns_name;
    name_piv_file(piv, "pressure", piv->summary.index, "cgns", piv->cgns_name);
    if (is_first) strcpy(piv->cgns_name, "pressure.cgns");
    FrameFields *kept = &piv->cgns_grid;
    arena_free(&kept->arena);
    *kept = (FrameFields){
        .layers = fields->layers, .level = fields->level, .last_level = fields->last_level};
    TRY(block_copy(&fields->block, &kept->block, &kept->arena, run));
    return cgns_series_open(piv->summary.folder, piv->cgns_name, &grid, &piv->cgns, run);
}

static bool is_next_step(const FrameFields *first, const FrameFields *fields)
{
    const double tolerance = 0.01 * block_spacing(&fields->block);
    return fields->layers == first->layers && !(fabs(fields->level - first->level) > tolerance) &&
           !(fabs(fields->last_level - first->last_level) > tolerance) &&
           same_block(&first->block, &fields->block);
}

Status add_to_series(Piv *piv, const FrameFields *fields, Run *run)
{
    PHASE("writing CGNS");
    if (!piv->summary.folder) return FUDO_OK;
    const NamedFields all = named(fields);
    const SeriesGrid grid = grid_of(fields);
    if (piv->cgns && !fields->layer && !is_next_step(&piv->cgns_grid, fields))
        TRY(cgns_series_close(&piv->cgns, FUDO_OK));
    if (!piv->cgns) TRY(open_series(piv, fields, run));
    return fields->layers ? cgns_series_add_layer(piv->cgns, &grid, fields->layer, fields->time,
                                                  all.of, COUNT_OF(all.of))
                          : cgns_series_add(piv->cgns, fields->time, all.of, COUNT_OF(all.of));
}

static Status serialise_fields(Record *record, FrameFields *fields, Run *run)
{
    Block *block = &fields->block;
    SERIALISE(record, "nx", block->nx);
    SERIALISE(record, "ny", block->ny);
    SERIALISE(record, "axes", fields->axes);
    const bool is_old = record->format == 1; /* it has only planes, and no Cp */
    int unused = 0;
    if (is_old) SERIALISE(record, "grid", unused);
    SERIALISE(record, "level", fields->level);
    SERIALISE(record, "time", fields->time);
    fields->last_level = record->is_read ? fields->level : fields->last_level;
    if (!is_old) {
        SERIALISE(record, "layer", fields->layer);
        SERIALISE(record, "layers", fields->layers);
        SERIALISE(record, "last_level", fields->last_level);
    }
    const double size = (double)block->nx * block->ny;
    SERIALISE_ARRAY(record, "x", &fields->arena, block->x, size);
    SERIALISE_ARRAY(record, "y", &fields->arena, block->y, size);
    for (int k = 0; k < COUNT_OF(fields->values) - is_old; ++k) {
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
