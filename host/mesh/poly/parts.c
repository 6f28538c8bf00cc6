#include "mesh/poly/parts.h"

#include "core/key_map.h"
#include "mesh/poly/assembly.h"

#include <fnmatch.h>
#include <stdio.h>
#include <string.h>

/* CGNS names have at most 32 bytes, and a surface zone adds "_surface" to its patch's name. */
enum { LONGEST_NAME = 24 };

static bool is_surface_of(const char *zone, const char *patch)
{
    return !strncmp(zone, patch, strlen(patch)) && !strcmp(zone + strlen(patch), "_surface");
}

/* A patch's family lies in a base beside the zones and the standard's own nodes. */
static bool is_taken(const char *name, const Patch *patches, int count)
{
    static const char *const RESERVED[] = {"",
                                           "Air",
                                           "Field",
                                           "Block_[1-9][1-9][1-9]",
                                           "DataClass",
                                           "DimensionalUnits",
                                           "ReferenceState",
                                           "Unspecified"};
    for (int p = 0; p < count; ++p)
        if (!strcmp(name, patches[p].name) || is_surface_of(name, patches[p].name) ||
            is_surface_of(patches[p].name, name))
            return true;
    for (int r = 0; r < COUNT_OF(RESERVED); ++r)
        if (!fnmatch(RESERVED[r], name, 0)) return true;
    return false;
}

/* The length in bytes, at most `most`, of the text's prefix of complete UTF-8 characters. */
static int utf8_prefix(const char *text, int most)
{
    for (int at = 0;;) {
        const unsigned char first = (unsigned char)text[at];
        const int size = first < 0x80 ? 1 : first < 0xe0 ? 2 : first < 0xf0 ? 3 : 4;
        if (!first || (first >= 0x80 && (first < 0xc2 || first > 0xf4)) || at + size > most)
            return at;
        for (int k = 1; k < size; ++k)
            if ((text[at + k] & 0xc0) != 0x80) return at;
        at += size;
    }
}

const char *unique_patch_name(const char *wanted, const Patch *patches, int count, Arena *arena)
{
    char name[LONGEST_NAME + 1], stem[LONGEST_NAME + 1];
    snprintf(stem, sizeof stem, "%.*s", utf8_prefix(wanted, LONGEST_NAME), wanted);
    for (char *letter = stem; *letter; ++letter)
        if ((unsigned char)*letter <= ' ' || strchr("/.\x7f", *letter)) *letter = '_';
    memcpy(name, stem, sizeof name);
    for (int number = count; is_taken(name, patches, count); ++number)
        snprintf(name, sizeof name, "%.*s_%d", utf8_prefix(stem, 12), stem, number);
    return arena_print(arena, "%s", name);
}

/* Adds to the `count` patches, and fills in the patch of each facet. */
static Status list_parts(const Surface *surface, Patch *patches, int *count, int *patch_of_facet,
                         Arena *arena, Run *run)
{
    SCRATCH(scratch);
    KeyMap names;
    const int first = *count;
    TRY(key_map_create(&names, (size_t)surface->part_count, &scratch, run));
    for (int p = 0; p < surface->part_count; ++p) {
        const char *name = surface->parts[p].name;
        const int patch = first + key_map_add(&names, text_key(name));
        if (patch == *count) {
            patches[patch] = (Patch){unique_patch_name(name, patches, *count, arena), WALL,
                                     .part = arena_print(arena, "%s", name)};
            NEED(patches[patch].name && patches[patch].part);
            ++*count;
        }
        for (int f = surface->parts[p].first; f < part_end(surface, p); ++f)
            patch_of_facet[f] = patch;
    }
    return FUDO_OK;
}

Status split_into_parts(const Surface *surface, const FacetTree *tree, const Patch *fixed,
                        int fixed_count, const char *lone_name, PolyMesh *mesh, Run *run)
{
    SCRATCH(scratch);
    Patch *patches;
    int count = fixed_count, *patch_of_facet;
    ALLOCATE(&scratch, patches, fixed_count + surface->part_count + 1);
    ALLOCATE(&scratch, patch_of_facet, surface->count);
    memcpy(patches, fixed, fixed_count * sizeof *fixed);
    TRY(list_parts(surface, patches, &count, patch_of_facet, &mesh->arena, run));
    if (count <= fixed_count + 1) {
        patches[fixed_count] = (Patch){lone_name, WALL, .part = patches[fixed_count].part};
        return poly_mesh_sort_faces(mesh, patches, fixed_count + 1, run);
    }
#pragma omp parallel for schedule(dynamic, 512)
    for (int face = mesh->inner_count; face < mesh->face_count; ++face)
        if (mesh->sides[face].right == on_patch(fixed_count))
            mesh->sides[face].right =
                on_patch(patch_of_facet[facet_tree_nearest_number(tree, mesh->face_centre[face])]);
    return poly_mesh_sort_faces(mesh, patches, count, run);
}
