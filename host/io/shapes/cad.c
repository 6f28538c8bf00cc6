/* STEP and IGES files, which a module turns into triangles. */
#include "geometry/open_edges.h"
#include "io/cad/module.h"
#include "io/shapes/formats.h"

#include <ctype.h>
#include <dlfcn.h>
#include <errno.h>
#include <stdlib.h>
#include <string.h>
#include <sys/mman.h>
#include <unistd.h>

/* How far a facet may lie from the surface, over the model's diagonal; and the angle between two.
 */
static const double SAG = 1e-5, TURN_DEGREES = 6;

static const double PINHOLE = 0.005; /* of its longest side */

static bool has_iges_suffix(const char *path)
{
    return has_suffix(path, ".iges") || has_suffix(path, ".igs");
}

bool has_cad_suffix(const char *path)
{
    return has_iges_suffix(path) || has_suffix(path, ".step") || has_suffix(path, ".stp");
}

static bool starts_as_step(const FileBytes *bytes)
{
    return memmem(bytes->data, bytes->size < 64 ? bytes->size : 64, "ISO-10303-21", 12);
}

/* Column 73 of each line has the letter of its section. */
static bool starts_as_iges(const FileBytes *bytes)
{
    return bytes->size > 80 && strcspn(bytes->data, "\r\n") >= 80 && bytes->data[72] == 'S' &&
           bytes->data[79] == '1';
}

bool is_cad(const FileBytes *bytes)
{
    return has_cad_suffix(bytes->path) || starts_as_step(bytes) || starts_as_iges(bytes);
}

/* OpenCASCADE would give the faces before the cut, and no error. */
static Status check_whole(const FileBytes *bytes, Run *run)
{
    const char *last = bytes->data + bytes->size;
    if (starts_as_step(bytes)) {
        if (memmem(bytes->data, bytes->size, "END-ISO-10303-21", 16)) return FUDO_OK;
        return BAD_INPUT(run, "%s: it is cut short, with no END-ISO-10303-21", bytes->path);
    }
    if (!starts_as_iges(bytes))
        return BAD_INPUT(run, "%s:1: it starts as neither STEP nor IGES does", bytes->path);
    while (last > bytes->data && !isdigit((unsigned char)last[-1])) --last;
    if (last - bytes->data < 160 || last[-8] != 'T')
        return BAD_INPUT(run, "%s: it is cut short, with no terminate section", bytes->path);
    long announced = 1, lines = 0; /* its last line counts those of the four sections before */
    for (const char *field = last - 80; field < last - 48; field += 8)
        announced += strtol(field + 1, NULL, 10);
    for (const char *at = bytes->data; at < last; at += strspn(at, "\r\n"), ++lines)
        at += 1 + strcspn(at + 1, "\r\n");
    if (lines >= announced) return FUDO_OK;
    return BAD_INPUT(
        run, "%s: it is damaged, with %ld of the %ld lines that it announces; export it again",
        bytes->path, lines, announced);
}

typedef struct {
    Surface *surface;
    const char *stem; /* names a part that has no name */
    Status status;
    Run *run;
} Target;

static bool start_part(void *user, const char *name)
{
    Target *target = user;
    target->status = surface_start_part(target->surface, *name ? name : target->stem, target->run);
    return target->status == FUDO_OK;
}

static bool add_triangle(void *user, const double corners[3][3])
{
    Target *target = user;
    Facet facet;
    memcpy(&facet, corners, sizeof facet);
    target->status = isfinite(facet_measure(&facet))
                         ? surface_add(target->surface, facet, target->run)
                         : BAD_INPUT(target->run, "a face has coordinates that are not finite");
    return target->status == FUDO_OK;
}

/* The readers want a path, and the bytes may be of a pipe or a .gz. */
static Status read_through_module(const FileBytes *bytes, CadReading *reading, Run *run)
{
    void *module = dlopen(CAD_MODULE, RTLD_LAZY);
    CadReader *reader = module ? (CadReader *)dlsym(module, CAD_READER) : NULL;
    if (!reader)
        return BAD_INPUT(
            run,
            "%s: STEP and IGES need OpenCASCADE. Install libocct-data-exchange-dev and "
            "build fudo again, or export the shape as STL (%s)",
            bytes->path, dlerror());
    char path[32];
    const int file = memfd_create("cad", MFD_CLOEXEC);
    snprintf(path, sizeof path, "/proc/self/fd/%d", file);
    reading->path = path;
    const bool is_copied = write(file, bytes->data, bytes->size) == (ssize_t)bytes->size;
    const Status status =
        !is_copied ? FAILURE(run, "%s: %s", bytes->path, strerror(errno))
        : !reader(reading) && *reading->error
            ? BAD_INPUT(run, "%s: it is damaged; export it again (%s)", bytes->path, reading->error)
            : FUDO_OK;
    reading->path = NULL;
    close(file);
    return status;
}

static const char *unit_of(double metres)
{
    static const struct {
        const char *name;
        double metres;
    } UNITS[] = {{"m", 1},       {"cm", 0.01}, {"mm", 0.001}, {"in", 0.0254},
                 {"ft", 0.3048}, {"dm", 0.1},  {"um", 1e-6},  {"yd", 0.9144}};
    for (int u = 0; u < COUNT_OF(UNITS); ++u)
        if (fabs(metres / UNITS[u].metres - 1) < 1e-6) return UNITS[u].name;
    return "an unusual unit";
}

Status read_cad(const FileBytes *bytes, ShapeQuery *query, Surface *surface, Run *run)
{
    Target target = {surface, surface->parts[surface->part_count - 1].name, .run = run};
    CadReading reading = {
        NULL,       !starts_as_step(bytes),      SAG, radians(TURN_DEGREES), &target,
        start_part, .add_triangle = add_triangle};
    const int before = surface->count;
    TRY(check_whole(bytes, run));
    TRY(read_through_module(bytes, &reading, run));
    TRY(target.status);
    run_say(run, FUDO_NOTE, "%s: %d faces, cut into %d facets", bytes->path, reading.faces,
            surface->count - before);
    if (!reading.faces)
        return BAD_INPUT(run, "%s: it holds no face; export solids or surfaces", bytes->path);
    if (reading.failed_faces)
        run_say(run, FUDO_WARNING,
                "%s: %d of its %d faces could not be cut into facets, and are holes; export it "
                "again, or as STL",
                bytes->path, reading.failed_faces, reading.faces);
    int holes = 0;
    if (reading.has_loose_faces) TRY(cap_pinholes(surface, before, PINHOLE, &holes, run));
    if (holes)
        run_say(run, FUDO_NOTE, "%s: %d hole%s of under %g%% of its size capped", bytes->path,
                holes, holes > 1 ? "s" : "", 100 * PINHOLE);
    surface->degenerate_count = 0; /* they are the tessellation's, not the user's */
    query->unit = unit_of(reading.metres);
    return FUDO_OK;
}
