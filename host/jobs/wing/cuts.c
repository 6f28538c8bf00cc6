/* Cuts through the wall of a wing job's mesh. */
#include "jobs/wing/wing.h"

enum { Y = 1, Z = 2 };

/* Loops of one part that are nearer than this share of the longer one are one section. */
static const double SLOT = 0.08;

static Status cut_all(const Wing *wing, const PolyMesh *mesh, double fraction, WallTrace *trace,
                      Arena *arena, Run *run)
{
    const double inset = 1e-7; /* the root and the tip themselves only touch the wall */
    const double share = fraction == 0 ? inset : fraction * (1 - inset);
    return trace_wall(projected_mesh(mesh), mesh->dim == 2 ? Z : Y,
                      wing->root + share * (wing->tip - wing->root), trace, arena, run);
}

/* Numbers the runs of joined pieces of one part, and gives each its bounds. */
static int number_runs(const PolyMesh *mesh, const WallTrace *all, int *run_of, Box *bounds,
                       const Patch **patches)
{
    int count = 0;
    for (int p = 0; p < all->count; ++p) {
        const TracePiece *piece = &all->pieces[p];
        const Patch *patch = patch_of(mesh, piece->face);
        if (!p || patch != patches[count - 1] ||
            distance(piece[-1].to, piece->from) > 1e-3 * box_size(all->bounds).x)
            patches[count] = patch, bounds[count++] = empty_box();
        run_of[p] = count - 1;
        bounds[count - 1] = box_with(box_with(bounds[count - 1], piece->from), piece->to);
    }
    return count;
}

Status cut_parts(const Wing *wing, const PolyMesh *mesh, double fraction, WallTraces *traces,
                 Arena *arena, Run *run)
{
    SCRATCH(scratch);
    WallTrace all;
    int *run_of, *leader;
    Box *bounds;
    const Patch **patches;
    TRY(cut_all(wing, mesh, fraction, &all, &scratch, run));
    ALLOCATE(&scratch, run_of, all.count);
    ALLOCATE(&scratch, leader, all.count);
    ALLOCATE(&scratch, bounds, all.count);
    NEED(patches = arena_allocate(&scratch, all.count, sizeof(Patch *)));
    const int runs = number_runs(mesh, &all, run_of, bounds, patches);
    for (int r = 0; r < runs; ++r) {
        while (leader[r] < r &&
               (leader[leader[r]] != leader[r] || patches[leader[r]] != patches[r] ||
                gap_between_boxes(bounds[leader[r]], bounds[r]) >
                    SLOT * greater(box_size(bounds[leader[r]]).x, box_size(bounds[r]).x)))
            ++leader[r];
        bounds[leader[r]] = box_union(bounds[leader[r]], bounds[r]);
    }
    TracePiece *next;
    *traces = (WallTraces){0};
    ALLOCATE(arena, traces->at, runs);
    ALLOCATE(arena, next, all.count);
    for (int r = 0; r < runs; ++r) {
        if (leader[r] != r) continue;
        WallTrace *trace = &traces->at[traces->count++];
        *trace = (WallTrace){0, next, bounds[r]};
        for (int p = 0; p < all.count; ++p)
            if (leader[run_of[p]] == r) next[trace->count++] = all.pieces[p];
        next += trace->count;
    }
    return FUDO_OK;
}

Status cut_wing(const Wing *wing, const PolyMesh *mesh, double fraction, WallTrace *trace,
                Arena *arena, Run *run)
{
    TRY(cut_all(wing, mesh, fraction, trace, arena, run));
    if (!wing->main_wing) return FUDO_OK;
    WallTrace kept = {0, trace->pieces, empty_box()};
    for (int p = 0; p < trace->count; ++p) {
        const TracePiece piece = trace->pieces[p];
        if (!is_on_main_wing(wing->main_wing, piece.from)) continue;
        kept.pieces[kept.count++] = piece;
        kept.bounds = box_with(kept.bounds, piece.from);
    }
    if (kept.count) *trace = kept;
    return FUDO_OK;
}
