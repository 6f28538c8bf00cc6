#include "io/cgns/cgns_field.h"

#include "io/cgns/cgns_library.h"

#include <stdlib.h>
#include <string.h>

typedef struct {
    int file, number;
    bool is_structured, in_cells;
    cgsize_t nodes[3], places[3]; /* along each index; the latter of the values */
} Zone;

static size_t product(const cgsize_t *sizes) { return (size_t)sizes[0] * sizes[1] * sizes[2]; }

static Status open_zone(Zone *zone, int step, Run *run)
{
    char name[33];
    cgsize_t size[9];
    int indices;
    ZoneType_t type;
    GridLocation_t location;
    CGNS_READ(cg_zone_read(zone->file, 1, zone->number, name, size));
    CGNS_READ(cg_zone_type(zone->file, 1, zone->number, &type));
    CGNS_READ(cg_index_dim(zone->file, 1, zone->number, &indices));
    CGNS_READ(cg_sol_info(zone->file, 1, zone->number, step + 1, name, &location));
    zone->is_structured = type == Structured, zone->in_cells = location == CellCenter;
    for (int d = 0; d < 3; ++d) {
        zone->nodes[d] = d < indices ? size[d] : 1;
        zone->places[d] = d < indices ? size[zone->in_cells * indices + d] : 1;
    }
    return FUDO_OK;
}

static void average_corners(const Zone *zone, const double *at_nodes, double *means)
{
    for (size_t place = 0; place < product(zone->places); ++place)
        for (int corner = 0; corner < 8; ++corner) {
            size_t node = 0, rest = place, stride = 1;
            for (int d = 0; d < 3; rest /= zone->places[d], stride *= zone->nodes[d], ++d)
                node += stride * (rest % zone->places[d] +
                                  (corner >> d & 1) * (zone->nodes[d] - zone->places[d]));
            means[place] += at_nodes[node] / 8;
        }
}

/* Each section's elements are made of the last one's, and the first one's of nodes. */
static Status average_elements(const Zone *zone, const double *values, double *means, Run *run)
{
    SCRATCH(scratch);
    int sections;
    CGNS_READ(cg_nsections(zone->file, 1, zone->number, &sections));
    for (int section = 1; section <= sections; ++section) {
        char name[33];
        ElementType_t type;
        cgsize_t first, last, size, *items, *start;
        int unused;
        double *next = means;
        CGNS_READ(cg_section_read(zone->file, 1, zone->number, section, name, &type, &first, &last,
                                  &unused, &unused));
        CGNS_READ(cg_ElementDataSize(zone->file, 1, zone->number, section, &size));
        ALLOCATE(&scratch, items, size);
        ALLOCATE(&scratch, start, last - first + 2);
        if (section < sections) ALLOCATE(&scratch, next, last - first + 1);
        CGNS_READ(cg_poly_elements_read(zone->file, 1, zone->number, section, items, start, NULL));
        for (cgsize_t e = 0; e <= last - first; ++e)
            for (cgsize_t k = start[e]; k < start[e + 1]; ++k)
                next[e] += values[labs(items[k]) - 1] / (double)(start[e + 1] - start[e]);
        values = next;
    }
    return FUDO_OK;
}

static Status read_zone(const Zone *zone, int step, const char *name, double *values, Run *run)
{
    SCRATCH(scratch);
    const cgsize_t first[3] = {1, 1, 1};
    if (strncmp(name, "Centre", strlen("Centre")) != 0) {
        CGNS_READ(cg_field_read(zone->file, 1, zone->number, step + 1, name, RealDouble, first,
                                zone->places, values));
        return FUDO_OK;
    }
    double *at_nodes;
    ALLOCATE(&scratch, at_nodes, product(zone->nodes));
    NEED(name = arena_print(&scratch, "Coordinate%s", name + strlen("Centre")));
    CGNS_READ(
        cg_coord_read(zone->file, 1, zone->number, name, RealDouble, first, zone->nodes, at_nodes));
    if (!zone->is_structured) return average_elements(zone, at_nodes, values, run);
    average_corners(zone, at_nodes, values);
    return FUDO_OK;
}

static Status read_zones(int file, int step, const char *name, Values *field, Arena *arena,
                         Run *run)
{
    int zones;
    CGNS_READ(cg_nzones(file, 1, &zones));
    for (Zone zone = {file, .number = 1}; zone.number <= zones; ++zone.number) {
        TRY(open_zone(&zone, step, run));
        RESIZE(arena, field->values, field->count + product(zone.places));
        TRY(read_zone(&zone, step, name, field->values + field->count, run));
        field->count += product(zone.places);
    }
    return FUDO_OK;
}

Status cgns_read_field(const char *path, int step, const char *name, Values *field, Arena *arena,
                       Run *run)
{
    HOLD_CGNS();
    int file;
    *field = (Values){0};
    CGNS_READ(cg_open(path, CG_MODE_READ, &file));
    const Status status = read_zones(file, step, name, field, arena, run);
    cg_close(file);
    if (status != FUDO_OK) run_locate_error(run, "%s", path);
    return status;
}
