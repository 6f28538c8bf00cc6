/* libFuzzer's way into each parser. FUDO_FUZZ_FILE is the file to put each input in, and its name
 * chooses the reader. */
#include "case/case.h"
#include "io/meshes/mesh_file.h"
#include "io/piv/plane_reader.h"
#include "io/shapes/shape_file.h"
#include "io/text/table.h"
#include "jobs/deck/deck.h"

#include <stdlib.h>
#include <string.h>

static Status read_shape(const char *path, Run *run)
{
    Surface surface = {0};
    const Status status = shape_read(path, &surface, run);
    arena_free(&surface.arena);
    return status;
}

static Status read_drawing(const char *path, Run *run)
{
    SCRATCH(scratch);
    return outlines_read(path, true, &(ShapeQuery){0}, &(Outlines){0}, &scratch, run);
}

static Status read_mesh(const char *path, Run *run)
{
    LooseMesh loose;
    PolyMesh mesh = {0};
    Status status = mesh_read(path, &loose, run);
    if (status == FUDO_OK) status = connect_elements(&loose, &mesh, run);
    arena_free(&loose.list.arena);
    arena_free(&mesh.arena);
    return status;
}

static Status read_planes(const char *path, Run *run)
{
    PlaneReader reader = {
        .files = {&path, 1, NULL, {-1, -1, 1e-3, 1e-3}, -1, false, NAN, 2, false}};
    Status status = FUDO_OK;
    for (bool more = true; more;) {
        Plane plane;
        status = read_plane(&reader, NULL, &plane, run);
        more = status == FUDO_OK && plane.block.nx;
        arena_free(&plane.arena);
    }
    plane_reader_close(&reader);
    return status;
}

static Status read_case(const char *path, Run *run)
{
    SCRATCH(scratch);
    return case_load(&(Case){0}, path, &scratch, run);
}

static Status read_table(const char *path, Run *run)
{
    Deck deck = {.settings = &(DeckSettings){.derivatives = path, .alpha = {1, {0}}}};
    Status status = table_read(path, &(Table){0}, &deck.arena, run);
    if (status == FUDO_OK) status = load_derivatives(&deck, run);
    arena_free(&deck.arena);
    return status;
}

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size)
{
    static const struct {
        const char *stem;
        Status (*read)(const char *path, Run *run);
    } READERS[] = {{"shape.", read_shape},  {"drawing.", read_drawing}, {"mesh.", read_mesh},
                   {"plane.", read_planes}, {"case.", read_case},       {"table.", read_table}};
    static Run run;
    const char *path = getenv("FUDO_FUZZ_FILE");
    if (!path) abort();
    remove(path); /* a file system may wait for the disk if a file is cut and written again */
    FILE *file = fopen(path, "wb");
    if (!file || fwrite(data, 1, size, file) != size || fclose(file)) abort();
    for (int r = 0; r < COUNT_OF(READERS); ++r) {
        if (strncmp(file_name(path), READERS[r].stem, strlen(READERS[r].stem)) != 0) continue;
        run.note_count = run.warning_count = 0;
        const Status status = READERS[r].read(path, &run);
        if (status == FUDO_OK || (status == FUDO_BAD_INPUT && strstr(run.error, path))) return 0;
        fprintf(stderr, "not a refusal that names the file: %s\n", run.error);
    }
    abort();
}
