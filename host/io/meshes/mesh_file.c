#include "io/meshes/mesh_file.h"

#include <string.h>

static bool has_suffix(const char *path, const char *suffix)
{
    const char *dot = strrchr(path, '.');
    return dot && !strcasecmp(dot + 1, suffix);
}

bool is_mesh_name(const char *path)
{
    return has_suffix(path, "cgns") || has_suffix(path, "su2") || has_suffix(path, "msh");
}

static Status read_by_content(LooseMesh *loose, Run *run)
{
    SCRATCH(scratch);
    FileBytes bytes;
    Text text;
    TRY(file_read(loose->path, &bytes, &scratch, run));
    TRY(file_unzip(&bytes, &scratch, run));
    if (!strncmp(bytes.data, "$MeshFormat", 11)) return read_gmsh(&bytes, loose, run);
    TRY(text_open(&bytes, &text, &scratch, run));
    if (strstr(text.rest, "$MeshFormat"))
        return read_gmsh(&(FileBytes){loose->path, text.rest, strlen(text.rest)}, loose, run);
    if (strstr(text.rest, "NDIME")) return read_su2(&text, loose, run);
    return BAD_INPUT(run, "%s: this is not a CGNS, SU2 or Gmsh mesh", loose->path);
}

Status mesh_read(const char *path, LooseMesh *loose, Run *run)
{
    PHASE("reading");
    *loose = (LooseMesh){.path = path};
    TRY(has_suffix(path, "cgns") ? read_cgns_mesh(loose, run) : read_by_content(loose, run));
    if (loose->dim < 2)
        return BAD_INPUT(run, "%s: it holds no cells; Gmsh saves only those in a physical group",
                         path);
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
