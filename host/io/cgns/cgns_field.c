#include "io/cgns/cgns_field.h"

#include "io/cgns/cgns_tree.h"
#include "io/text/file.h"

#include <math.h>
#include <stdlib.h>

/* Each section's elements are made of the last one's, and the first one's of nodes. */
static Status average_elements(const CgnsNode *zone, const ZoneSize *size, const double *values,
                               double *means, Run *run)
{
    SCRATCH(scratch);
    int count = size->nodes[0];
    EACH_CHILD(node, zone, "Elements_t") {
        CgnsSection section;
        double *next;
        TRY(cgns_section(node, &section, &scratch, run));
        ALLOCATE(&scratch, next, section.count);
        for (int e = 0; e < section.count; ++e)
            for (int k = 0; k < section.elements[e].count; ++k) {
                const int item = abs(section.elements[e].items[k]);
                if (item < 1 || item > count) return BAD_INPUT(run, "fudo did not write this mesh");
                next[e] += values[item - 1] / section.elements[e].count;
            }
        values = next, count = section.count;
    }
    if (count != size->cells[0]) return BAD_INPUT(run, "fudo did not write this mesh");
    memcpy(means, values, count * sizeof *means);
    return FUDO_OK;
}

static Status append_zone(const CgnsNode *zone, int step, const char *name, Values *field,
                          Arena *arena, Run *run)
{
    SCRATCH(scratch);
    ZoneSize size;
    const CgnsNode *solution = cgns_next(zone, "FlowSolution_t", NULL);
    for (int s = 0; s < step && solution; ++s)
        solution = cgns_next(zone, "FlowSolution_t", solution);
    if (!solution) return BAD_INPUT(run, "zone %s has no solution at step %d", zone->name, step);
    TRY(cgns_zone_size(zone, &size, run));
    const int *places =
        strcmp(cgns_text(solution, "GridLocation_t", ""), "CellCenter") ? size.nodes : size.cells;
    RESIZE(arena, field->values, field->count + product_of(places));
    double *values = memset(field->values + field->count, 0, product_of(places) * sizeof *values);
    field->count += product_of(places);
    if (strncmp(name, "Centre", strlen("Centre")) != 0)
        return cgns_reals(solution, name, places, values, run);
    double *at_nodes;
    ALLOCATE(&scratch, at_nodes, product_of(size.nodes));
    NEED(name = arena_print(&scratch, "Coordinate%s", name + strlen("Centre")));
    TRY(cgns_reals(size.grid, name, size.nodes, at_nodes, run));
    if (!size.is_structured && places == size.cells)
        return average_elements(zone, &size, at_nodes, values, run);
    average_corners(size.nodes, places, at_nodes, values);
    return FUDO_OK;
}

Status cgns_read_field(const char *path, int step, const char *name, Values *field, Arena *arena,
                       Run *run)
{
    HOLD_CGNS();
    CgnsFile file;
    *field = (Values){0};
    Status status = cgns_tree_open(path, &file, run);
    EACH_CHILD(zone, file.base, "Zone_t")
        if (status == FUDO_OK) status = append_zone(zone, step, name, field, arena, run);
    cgns_tree_close(&file);
    if (status != FUDO_OK) run_locate_error(run, "%s", path);
    return status;
}

Status cgns_field_names(const char *path, const char **names, Arena *arena, Run *run)
{
    HOLD_CGNS();
    CgnsFile file;
    const Status status = cgns_tree_open(path, &file, run);
    const CgnsNode *zone = cgns_next(file.base, "Zone_t", NULL);
    *names = "";
    EACH_CHILD(axis, cgns_next(zone, "GridCoordinates_t", NULL), "DataArray_t")
        if (*names)
            *names = arena_print(arena, "%s,Centre%s", *names, axis->name + strlen("Coordinate"));
    EACH_CHILD(field, cgns_next(zone, "FlowSolution_t", NULL), "DataArray_t")
        if (*names) *names = arena_print(arena, "%s,%s", *names, field->name);
    cgns_tree_close(&file);
    NEED(*names);
    return add_path_to_error(path, status, run);
}

Status cgns_read_reference(const char *path, const char *name, double *value, Run *run)
{
    HOLD_CGNS();
    CgnsFile file;
    *value = NAN;
    Status status = cgns_tree_open(path, &file, run);
    const CgnsNode *state = cgns_next(file.base, "ReferenceState_t", NULL);
    if (status == FUDO_OK && cgns_named(state, name))
        status = cgns_reals(state, name, (int[]){1, 1, 1}, value, run);
    cgns_tree_close(&file);
    return add_path_to_error(path, status, run);
}
