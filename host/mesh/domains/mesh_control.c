#include "mesh/domains/mesh_control.h"

#include <string.h>

bool rule_names_part(const RefineRule *rule, const char *name)
{
    return rule->part && names_part(rule->part, name);
}

static int levels_of_part(const RefineRules *rules, const char *name)
{
    for (int r = rules->count - 1; r >= 0; --r)
        if (rule_names_part(&rules->at[r], name)) return rules->at[r].levels;
    return 0;
}

static bool is_same_facet(const Facet *a, const Facet *b)
{
    for (int k = 0; k < 3; ++k)
        if (distance(a->corner[k], b->corner[k]) > 0) return false;
    return true;
}

Status refine_parts(const MeshControl *control, const Surface *surface, SizedSurface *sized,
                    Arena *arena, Run *run)
{
    SCRATCH(scratch);
    uint8_t *levels = NULL;
    for (int p = 0; p < surface->part_count; ++p) {
        const int first = surface->parts[p].first,
                  extra = levels_of_part(&control->rules, surface->parts[p].name);
        if (extra && !levels) ALLOCATE(&scratch, levels, surface->count);
        if (extra) memset(levels + first, extra, part_end(surface, p) - first);
    }
    if (!levels) return FUDO_OK;
    memset(sized->is_symmetric, 0, sizeof sized->is_symmetric); /* a part's image stays as it is */

    /* Feature edges and bridges have the number of a facet beside them, and follow its part. */
    FacetTree *tree = &sized->tree;
    for (SizedFacet *at = tree->facets; at < tree->facets + tree->count; ++at) {
        const double size = ldexp(at->size, -levels[at->number]);
        if (is_same_facet(&at->facet, &surface->facets[at->number]))
            sized->wall_cells += facet_measure(&at->facet) *
                                 (pow(size, 1 - surface->dim) - pow(at->size, 1 - surface->dim));
        at->size = size;
    }
    arena_release(arena, tree->nodes);
    return facet_tree_build(tree->facets, tree->count, tree, arena, run);
}

static Status refuse_outside(const MeshControl *control, const RefineRule *rule, Box root, int dim,
                             Run *run)
{
    const Box drawn = box_with(box_with(empty_box(), to_drawing(&control->axes, root.low)),
                               to_drawing(&control->axes, root.high));
    char ranges[128] = "";
    for (int d = 0; d < dim && d < 3; ++d)
        snprintf(ranges + strlen(ranges), sizeof ranges - strlen(ranges), "%s%.5g:%.5g",
                 d ? "," : "", drawn.low.at[d] / control->metres,
                 drawn.high.at[d] / control->metres);
    return BAD_INPUT(run, "--refine %s: the box lies outside the domain, which is %s as drawn",
                     rule->text, ranges);
}

/* Before the tree is grown, since that takes as long as filling the memory. */
static Status check_box(const MeshControl *control, const RefineRule *rule, const OctreePlan *plan,
                        double size, Run *run)
{
    Box root = {0};
    double cells = 1;
    bool is_outside = false;
    for (int d = 0; d < plan->dim && d < 3; ++d) {
        root.low.at[d] = plan->centre.at[d] - plan->size / 2;
        root.high.at[d] = plan->centre.at[d] + plan->size / 2;
        const double width = lesser(rule->box.high.at[d], root.high.at[d]) -
                             greater(rule->box.low.at[d], root.low.at[d]);
        is_outside |= width <= 0;
        cells *= greater(width / size, 1);
    }
    if (is_outside) return refuse_outside(control, rule, root, plan->dim, run);
    if (cells > plan->most_leaves)
        return BAD_INPUT(
            run,
            "--refine %s: the mesh would not fit in memory: the box holds %.3g cells "
            "of %.3g m, and there is room for %.3g; give a smaller box or larger cells",
            rule->text, cells, size, plan->most_leaves);
    return FUDO_OK;
}

static Status keep_tree(const Octree *tree, KeptOctree *kept, Run *run)
{
    kept->centre = tree->plan.centre, kept->size = tree->plan.size;
    return octree_splits(tree, &kept->splits, &kept->arena, run);
}

Status controlled_octree(const MeshControl *control, const SizedSurface *sized,
                         const OctreePlan *plan, double wall_size, Octree *tree, Run *run)
{
    SCRATCH(scratch);
    const KeptOctree *like = control->like;
    OctreePlan full = *plan;
    Zone *boxes;
    ALLOCATE(&scratch, boxes, plan->box_count + control->rules.count);
    for (int b = 0; b < plan->box_count; ++b) boxes[b] = plan->boxes[b];
    full.boxes = boxes, full.is_refined = control->rules.count > 0;
    for (int r = 0; r < control->rules.count; ++r) {
        const RefineRule *rule = &control->rules.at[r];
        const Zone box = {rule->box, ldexp(wall_size, -rule->levels)};
        if (rule->part) continue;
        TRY(check_box(control, rule, plan, box.size, run));
        boxes[full.box_count++] = box;
    }
    for (int d = 0; d < 3; ++d)
        full.is_symmetric[d] = sized->is_symmetric[d] &&
                               fabs(sized->centre.at[d] - plan->centre.at[d]) < 1e-3 * wall_size;
    if (like && !control->is_derived) {
        if (distance(like->centre, plan->centre) + fabs(like->size - plan->size) >
            1e-12 * plan->size)
            return BAD_INPUT(run, "--mesh-like: that run is of a release that laid out its domain "
                                  "otherwise; run its case.yaml again");
        full.kept = like->splits;
    }
    TRY(octree_build(&sized->tree, &full, tree, run));
    Zone *lasting; /* the tree's plan outlives this call */
    ALLOCATE(&tree->arena, lasting, full.box_count);
    tree->plan.boxes = memcpy(lasting, boxes, full.box_count * sizeof *boxes);
    return control->kept && !control->is_derived ? keep_tree(tree, control->kept, run) : FUDO_OK;
}
