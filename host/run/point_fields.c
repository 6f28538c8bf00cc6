#include "run/point_fields.h"

#include <string.h>
#include <zlib.h>

/* Sets `values` to room for the field, or to NULL if the results have none left. */
static Status new_field(Summary *summary, const char *name, int length, int axis, size_t count,
                        double **values, Run *run)
{
    Results *results = summary->results;
    *values = NULL;
    if (count * sizeof **values > results->room) return results->has_run_short = true, FUDO_OK;
    results->room -= count * sizeof **values;
    ALLOCATE(&results->arena, *values, count);
    MAKE_ROOM(&results->arena, results->fields, results->field_count);
    ResultField *field = &results->fields[results->field_count++];
    *field = (ResultField){summary->index, .values = {*values, count}};
    snprintf(field->name, sizeof field->name, "%.*s%.*s", length, name, axis >= 0,
             &"XYZ"[axis < 0 ? 0 : axis]);
    return FUDO_OK;
}

enum { SCALAR = -1, WHOLE_NAME = -1 };

Status keep_columns(Summary *summary, const Columns *columns, Run *run)
{
    const char *name = columns->header;
    for (int k = 0; k < columns->count; ++k, name += strcspn(name, ",") + 1) {
        double *values;
        TRY(new_field(summary, name, (int)strcspn(name, ","), SCALAR, columns->rows, &values, run));
        if (values) memcpy(values, columns->values[k], columns->rows * sizeof *values);
    }
    return FUDO_OK;
}

void add_wall_row(Columns *wall, const double *values, const PolyMesh *mesh, const Axes *axes,
                  int face)
{
    const int count = wall->count - 1 - mesh->dim;
    const Vec3 normal = to_drawing(axes, normal_into_flow(mesh, face));
    double row[MOST_CSV_COLUMNS];
    memcpy(row, values, count * sizeof *row);
    row[count] = norm(mesh->face_area[face]);
    memcpy(row + count + 1, normal.at, mesh->dim * sizeof *row);
    columns_add_row(wall, row);
}

Status add_columns(Summary *summary, const char *file, const Columns *columns, Run *run)
{
    PHASE("writing CSV");
    TRY(keep_columns(summary, columns, run));
    return summary->folder ? csv_write(summary->folder, file, columns, run) : FUDO_OK;
}

/* The mean of the means of its faces' corners. */
static Vec3 cell_middle(const void *source, int cell)
{
    const PolyMesh *mesh = source;
    const int faces = group_size(&mesh->faces, cell);
    Vec3 mean = {0};
    for (int k = 0; k < faces; ++k) {
        const int face = group_items(&mesh->faces, cell)[k],
                  corners = group_size(&mesh->corners, face);
        for (int c = 0; c < corners; ++c)
            mean = moved(mean, mesh->nodes[group_items(&mesh->corners, face)[c]],
                         1.0 / (faces * corners));
    }
    return mean;
}

static Status keep_field(Summary *summary, const PolyResults *flow, const Field *field,
                         const int *cells, int count, Run *run)
{
    const PolyMesh *mesh = flow->mesh;
    for (int d = 0; d < (field->vector ? mesh->dim : 1); ++d) {
        double *values;
        TRY(new_field(summary, field->name, WHOLE_NAME, field->vector ? d : SCALAR, count, &values,
                      run));
        if (!values) break;
#pragma omp parallel for
        for (int i = 0; i < count; ++i)
            values[i] = field_component(flow, field, d, cells ? cells[i] : i);
    }
    return FUDO_OK;
}

/* Unless it is that of the point before. */
static Status keep_mesh(Summary *summary, const PolyResults *flow, const int *cells, Run *run)
{
    SCRATCH(scratch);
    Results *results = summary->results;
    const PolyMesh *mesh = flow->mesh;
    const size_t corners = mesh->corners.start[mesh->face_count], faces = mesh->face_count,
                 bytes = mesh->node_count * sizeof(Vec3) + (corners + 3 * faces) * sizeof(int);
    const uint64_t key =
        faces << 32 | crc32_z(0, (const Bytef *)mesh->nodes,
                              summary->point_count > 1 ? mesh->node_count * sizeof(Vec3) : 0);
    if (results->mesh_count && results->meshes[results->mesh_count - 1].key == key) return FUDO_OK;
    MAKE_ROOM(&results->arena, results->meshes, results->mesh_count);
    ResultMesh *kept = &results->meshes[results->mesh_count++];
    *kept = (ResultMesh){summary->index, .key = key};
    if (bytes > results->room) return results->has_run_short = true, FUDO_OK;
    results->room -= bytes;
    bool has_parts = false; /* which leave out the ground */
    for (int p = 0; p < mesh->patch_count; ++p) has_parts |= mesh->patches[p].part != NULL;
    Vec3 *nodes;
    int *starts, *face_nodes, *sides, *walls, *place, wall_count = 0;
    ALLOCATE(&results->arena, nodes, mesh->node_count);
    ALLOCATE(&results->arena, starts, faces + 1);
    ALLOCATE(&results->arena, face_nodes, corners);
    ALLOCATE(&results->arena, sides, 2 * faces);
    ALLOCATE(&results->arena, walls, faces - mesh->inner_count);
    ALLOCATE(&scratch, place, mesh->cell_count);
    for (int n = 0; n < mesh->node_count; ++n) nodes[n] = to_drawing(flow->axes, mesh->nodes[n]);
    for (int i = 0; i < mesh->cell_count; ++i) place[cells ? cells[i] : i] = i;
    for (int face = 0; face < mesh->face_count; ++face) {
        sides[2L * face] = place[mesh->sides[face].left];
        sides[2L * face + 1] = face < mesh->inner_count ? place[mesh->sides[face].right] : -1;
        if (is_wall(mesh, face) &&
            (!has_parts || mesh->patches[on_patch(mesh->sides[face].right)].part))
            walls[wall_count++] = face;
    }
    kept->mesh = (FudoMesh){mesh->dim,
                            mesh->node_count,
                            mesh->face_count,
                            wall_count,
                            nodes->at,
                            memcpy(starts, mesh->corners.start, (faces + 1) * sizeof *starts),
                            memcpy(face_nodes, mesh->corners.items, corners * sizeof *face_nodes),
                            sides,
                            walls};
    return FUDO_OK;
}

/* What else the CGNS file would have had. */
static Status keep_mesh_and_wall(Summary *summary, const PolyResults *flow, const int *cells,
                                 Run *run)
{
    TRY(keep_mesh(summary, flow, cells, run));
    const FudoMesh *kept = &summary->results->meshes[summary->results->mesh_count - 1].mesh;
    for (const Field *field = flow->wall_fields; field->name && kept->wall_count; ++field) {
        char name[32];
        Field renamed = *field;
        snprintf(name, sizeof name, "Wall%s", field->name);
        renamed.name = name;
        TRY(keep_field(summary, flow, &renamed, kept->wall_faces, kept->wall_count, run));
    }
    return FUDO_OK;
}

Status add_flow(Summary *summary, const char *file, const PolyResults *flow, Run *run)
{
    SCRATCH(scratch);
    int *cells = NULL; /* as CGNS reads them: block by block, in the order of their names */
    if (flow->blocks) {
        int count = 0;
        ALLOCATE(&scratch, cells, flow->mesh->cell_count);
        const Index past = all_blocks(flow->blocks).past;
        for (int n = 0; n < past.at[0] * past.at[1] * past.at[2]; ++n) {
            const Index block = {
                {n / past.at[2] / past.at[1], n / past.at[2] % past.at[1], n % past.at[2]}};
            if (is_fluid_block(flow->blocks, block))
                count += list_block_cells(flow->blocks, block, cells + count);
        }
    }
    const PolyResults places = {flow->mesh, flow->mesh, .axes = flow->axes};
    TRY(keep_field(summary, &places, &(Field){"Centre", LENGTH, .vector = cell_middle}, cells,
                   flow->mesh->cell_count, run));
    for (const Field *field = flow->cell_fields; field->name; ++field)
        TRY(keep_field(summary, flow, field, cells, flow->mesh->cell_count, run));
    if (!summary->folder) return keep_mesh_and_wall(summary, flow, cells, run);
    return cgns_write_poly(summary->folder, file, flow, run);
}

Status keep_block_fields(Summary *summary, const SeriesGrid *grid, const NodeField *fields,
                         int count, Run *run)
{
    const Block *block = grid->block;
    const int in_cells = grid->is_o_grid, row = block->nx - in_cells,
              size = row * (block->ny - in_cells);
    double *values;
    for (int d = 0; d < grid->space_dim; ++d) {
        const double *at = d ? block->y : block->x;
        TRY(new_field(summary, "Centre", WHOLE_NAME, grid->axes[d], size, &values, run));
        for (int i = 0; values && i < size; ++i) {
            const int n = i / row * block->nx + i % row, above = n + block->nx;
            values[i] = d == 2     ? grid->level
                        : in_cells ? (at[n] + at[n + 1] + at[above] + at[above + 1]) / 4
                                   : at[n];
        }
    }
    for (const NodeField *field = fields; field < fields + count; ++field) {
        if (!field->values) continue;
        TRY(new_field(summary, field->name, WHOLE_NAME, SCALAR, size, &values, run));
        for (int i = 0; values && i < size; ++i)
            values[i] = isnan(field->values[i]) ? 0 : field->values[i];
    }
    return FUDO_OK;
}
