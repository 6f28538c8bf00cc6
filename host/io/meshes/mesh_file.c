#include "io/meshes/mesh_file.h"

#define FORMAT_LIST(X) X(CGNS_FORMAT) X(GMSH_FORMAT) X(SU2_FORMAT)

#define DECLARED(format) extern const MeshFormat format;
#define LISTED(format) &format,

FORMAT_LIST(DECLARED)
static const MeshFormat *const FORMATS[] = {FORMAT_LIST(LISTED) NULL};

static const MeshFormat *format_by_suffix(const char *path)
{
    const MeshFormat *const *format = FORMATS;
    while (*format && !has_suffix(path, (*format)->suffix)) ++format;
    return *format;
}

bool is_mesh_name(const char *path) { return format_by_suffix(path); }

static Status read_any_format(LooseMesh *loose, Run *run)
{
    SCRATCH(scratch);
    FileBytes bytes = {.path = loose->path};
    Text text;
    const MeshFormat *named = format_by_suffix(loose->path);
    if (named && !named->keyword) return named->read(&bytes, loose, run);
    TRY(file_read(loose->path, &bytes, &scratch, run));
    for (int f = 0; FORMATS[f]; ++f)
        if (FORMATS[f]->keyword && after_prefix(bytes.data, FORMATS[f]->keyword))
            return FORMATS[f]->read(&bytes, loose, run);
    TRY(text_open(&bytes, &text, &scratch, run));
    for (int f = 0; FORMATS[f]; ++f)
        if (FORMATS[f]->keyword && strstr(text.rest, FORMATS[f]->keyword))
            return FORMATS[f]->read(&(FileBytes){text.path, text.rest, strlen(text.rest)}, loose,
                                    run);
    return BAD_INPUT(run, "%s: this is not a CGNS, SU2 or Gmsh mesh", loose->path);
}

Status mesh_read(const char *path, LooseMesh *loose, Run *run)
{
    PHASE("reading");
    *loose = (LooseMesh){.path = path};
    TRY(add_path_to_error(path, read_any_format(loose, run), run));
    if (loose->dim < 2)
        return BAD_INPUT(run, "%s: it holds no cells; Gmsh saves only those in a physical group",
                         path);
    int lower = 0;
    for (int e = 0; e < loose->list.face_count; ++e)
        lower += shape_dim(shape_of(loose, e)) < loose->dim - 1;
    TRY(loose_skip(loose, lower, loose->dim == 2 ? "point elements" : "point and line elements", "",
                   run));
    TRY(flatten_extrusion(loose, run));
    TRY(list_boundaries(loose, run));
    if (loose->dim == 3) return FUDO_OK;
    Box box = empty_box();
    for (int n = 0; n < loose->list.node_count; ++n) {
        box = box_with(box, loose->list.nodes[n]);
        loose->list.nodes[n].z = 0;
    }
    if (box_size(box).z <= 1e-9 * longest_side(box)) return FUDO_OK;
    return BAD_INPUT(run,
                     "%s: it holds a surface, and no cells round it; a 2-D mesh must lie in "
                     "the plane of x and y",
                     path);
}
