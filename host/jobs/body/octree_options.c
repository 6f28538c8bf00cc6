#include "jobs/body/octree_options.h"

#include "case/refine_list.h"

/* In the longest side of the body that a kept tree was made for. Its domain leaves room for a body
 * that reaches this far beyond that one, and has enough cells on one that is this small. */
static const double MOST_OVERHANG = 0.5, LEAST_SIZE = 0.25;

/* In that length too: the same plane, in two files of single precision or two tessellations. */
static const double GROUND_TOLERANCE = 1e-6, SYMMETRY_TOLERANCE = 1e-3;

Status refuse_octree_options(const OctreeSettings *settings, const char *mesh, Run *run)
{
    if (!settings->refine && !settings->mesh_like) return FUDO_OK;
    return BAD_INPUT(run, "--%s needs an octree or Voronoi mesh round a shape, not %s",
                     settings->refine ? "refine" : "mesh-like", mesh);
}

static Status located(Status status, Run *run)
{
    if (status == FUDO_BAD_INPUT) run_locate_error(run, "--mesh-like");
    return status;
}

static Status read_like(const Case *task, const char *folder, int dim, double *resolution,
                        KeptOctree *like, Run *run)
{
    const char *out = ((const CommonSettings *)task->settings)->out;
    if (out && is_same_file(folder, out))
        return BAD_INPUT(run, "%s is also the folder for this run's results; give another --out",
                         folder);
    TRY(load_octree(folder, task->job->name, like, run));
    if (like->frame.dim != dim)
        return BAD_INPUT(run, "%s is a %d-D run, and this shape is %d-D", folder, like->frame.dim,
                         dim);
    resolve(resolution, like->frame.resolution);
    if (*resolution != like->frame.resolution)
        return BAD_INPUT(run, "%s has --resolution %g, not %g; leave that option out", folder,
                         like->frame.resolution, *resolution);
    return FUDO_OK;
}

Status read_mesh_like(const Case *task, const OctreeSettings *settings, int dim, double *resolution,
                      RunOctrees *trees, Run *run)
{
    if (!settings->mesh_like || trees->like.splits.count) return FUDO_OK;
    return located(read_like(task, settings->mesh_like, dim, resolution, &trees->like, run), run);
}

double kept_ground(const RunOctrees *trees)
{
    return trees->like.splits.count ? trees->like.frame.ground : NAN;
}

/* A coordinate along a tunnel axis, as drawn. */
static double drawn_at(const Drawing *drawing, int axis, double at)
{
    return as_drawn(drawing, scaled(axis_vector(axis), at)).at[drawn_axis(&drawing->axes, axis)] +
           0.0;
}

static Status check_body_fits(const char *folder, const Drawing *drawing, Box body, Box kept,
                              Run *run)
{
    const double length = longest_side(kept);
    if (longest_side(body) < LEAST_SIZE * length)
        return BAD_INPUT(run,
                         "the body does not fit the octree of %s: it is %.4g m across, and that "
                         "run's %.4g m; check --units",
                         folder, longest_side(body), length);
    for (int side = 0; side < 2 * drawing->dim && side < 6; ++side) {
        const int axis = side / 2;
        const double own = (side % 2 ? body.high : body.low).at[axis],
                     other = (side % 2 ? kept.high : kept.low).at[axis];
        if ((side % 2 ? own - other : other - own) > MOST_OVERHANG * length)
            return BAD_INPUT(run,
                             "the body does not fit the octree of %s: it reaches %c = %.4g as "
                             "drawn, and that run's only %.4g; check --units, --up and --nose, or "
                             "mesh the larger body first",
                             folder, axis_letter(drawing, axis), drawn_at(drawing, axis, own),
                             drawn_at(drawing, axis, other));
    }
    return FUDO_OK;
}

static Status check_symmetry(const char *folder, const Drawing *drawing, const OctreeFrame *own,
                             const OctreeFrame *kept, Run *run)
{
    const int axis = kept->symmetry_axis;
    if (!axis && own->symmetry_axis)
        return BAD_INPUT(run, "%s has the whole body, and this run half; give --symmetry none",
                         folder);
    if (!axis) return FUDO_OK;
    const char letter = axis_letter(drawing, axis);
    if (own->symmetry_axis != axis)
        return BAD_INPUT(run,
                         "%s has --symmetry %c, and this run has not; give that here, or if this "
                         "body or its wind is not symmetric, run that one with --symmetry none",
                         folder, letter);
    if (fabs(own->symmetry_at - kept->symmetry_at) > SYMMETRY_TOLERANCE * longest_side(kept->body))
        return BAD_INPUT(run,
                         "the symmetry plane of %s is %c = %.5g as drawn, and this body's %.5g",
                         folder, letter, drawn_at(drawing, axis, kept->symmetry_at),
                         drawn_at(drawing, axis, own->symmetry_at));
    if (own->solved_side != kept->solved_side)
        return BAD_INPUT(run, "%s has the half on the other side of the symmetry plane", folder);
    return FUDO_OK;
}

/* The root stands on the ground, so that cannot move. */
static Status check_ground(const char *folder, const Drawing *drawing, const OctreeFrame *own,
                           const OctreeFrame *kept, Run *run)
{
    const int up = own->dim - 1;
    const double tolerance = GROUND_TOLERANCE * longest_side(kept->body);
    if (!isnan(own->ground) != !isnan(kept->ground))
        return BAD_INPUT(run, "%s has %s; give both runs one or neither with --ground", folder,
                         isnan(own->ground) ? "a ground, and this run none"
                                            : "no ground, and this run has one");
    if (!(fabs(own->ground - kept->ground) > tolerance)) return FUDO_OK;
    if (own->ground < kept->ground && own->ground >= own->body.low.at[up] - tolerance)
        return BAD_INPUT(run,
                         "the body does not fit the octree of %s: it reaches %.4g m below that "
                         "run's ground; mesh the lower body first",
                         folder, kept->ground - own->body.low.at[up]);
    return BAD_INPUT(run,
                     "the ground of %s is at %c = %.5g as drawn, and --clearance puts it at %.5g; "
                     "leave that option out, and draw the body at its height",
                     folder, axis_letter(drawing, up), drawn_at(drawing, up, kept->ground),
                     drawn_at(drawing, up, own->ground));
}

static Status check_frame(const char *folder, const Drawing *drawing, const OctreeFrame *own,
                          const OctreeFrame *kept, Run *run)
{
    TRY(check_symmetry(folder, drawing, own, kept, run));
    TRY(check_body_fits(folder, drawing, own->body, kept->body, run));
    return check_ground(folder, drawing, own, kept, run);
}

static bool reaches_solved_side(const Surface *surface, int part, const OctreeFrame *frame)
{
    const int axis = frame->symmetry_axis;
    for (int f = surface->parts[part].first; f < part_end(surface, part); ++f)
        for (int k = 0; k < 3; ++k)
            if (!axis ||
                frame->solved_side * (surface->facets[f].corner[k].at[axis] - frame->symmetry_at) >
                    0)
                return true;
    return false;
}

static Status check_part(const RefineRule *rule, const Surface *surface, const OctreeFrame *frame,
                         Run *run)
{
    bool is_named = false;
    for (int p = 0; p < surface->part_count; ++p) {
        if (!rule_names_part(rule, surface->parts[p].name)) continue;
        if (reaches_solved_side(surface, p, frame)) return FUDO_OK;
        is_named = true;
    }
    if (!is_named)
        return BAD_INPUT(run, "--refine %s: the body has no part \"%s\"; it has %s", rule->text,
                         rule->part, part_names(surface, NULL).text);
    return BAD_INPUT(run,
                     "--refine %s: that part lies on the side of the symmetry plane that is not "
                     "solved; name its mirror image, or give --symmetry none",
                     rule->text);
}

/* The half that is solved stands for both, so it takes the image of what lies in the other. */
static Box folded(Box box, const OctreeFrame *frame)
{
    const int axis = frame->symmetry_axis, side = frame->solved_side;
    if (!axis) return box;
    const double low = box.low.at[axis] - frame->symmetry_at,
                 high = box.high.at[axis] - frame->symmetry_at;
    const double nearest = greater(0, greater(low, -high)), farthest = greater(-low, high);
    box.low.at[axis] = frame->symmetry_at + (side > 0 ? nearest : -farthest);
    box.high.at[axis] = frame->symmetry_at + (side > 0 ? farthest : -nearest);
    return box;
}

static Status place_box(const RefineItem *item, const Drawing *drawing, const OctreeFrame *frame,
                        RefineRule *rule, Run *run)
{
    if (item->dim != frame->dim)
        return BAD_INPUT(run, "--refine %s: a box round a %d-D shape is X0:X1,Y0:Y1%s", item->text,
                         frame->dim, frame->dim == 3 ? ",Z0:Z1" : "");
    const double wall_size = frame->length / frame->resolution;
    /* The tolerance lets a size of four digits, as the note gives it, mean that level. */
    if (item->size > 0)
        rule->levels = (int)clamped(ceil(log2(wall_size / item->size) - 1e-3), -64, 64);
    rule->box = folded(box_with(box_with(empty_box(), placed(drawing, item->box.low)),
                                placed(drawing, item->box.high)),
                       frame);
    if (item->size > 0)
        run_say(run, FUDO_NOTE, "The box %s gets cells of %.4g m; a flat wall has %.4g m",
                item->text, ldexp(wall_size, -rule->levels), wall_size);
    return FUDO_OK;
}

static Status add_rule(RefineRule rule, KeptOctree *own, Run *run)
{
    MAKE_ROOM(&own->arena, own->rules.at, own->rules.count);
    own->rules.at[own->rules.count++] = rule;
    return FUDO_OK;
}

/* Those of --mesh-like come first, so that the run's own override them. */
static Status gather_rules(const char *text, const Drawing *drawing, const Surface *surface,
                           const OctreeFrame *frame, RunOctrees *trees, Run *run)
{
    RefineList list;
    TRY(parse_refine_list(text, &list, &trees->own.arena, run));
    for (int r = 0; r < trees->like.rules.count; ++r)
        TRY(add_rule(trees->like.rules.at[r], &trees->own, run));
    for (int i = 0; i < list.count; ++i) {
        const RefineItem *item = &list.at[i];
        RefineRule rule = {item->text, item->part, .levels = item->levels};
        TRY(item->part ? check_part(&rule, surface, frame, run)
                       : place_box(item, drawing, frame, &rule, run));
        TRY(add_rule(rule, &trees->own, run));
    }
    return FUDO_OK;
}

Status control_mesh(const OctreeSettings *settings, const Drawing *drawing, const Surface *surface,
                    OctreeFrame frame, RunOctrees *trees, MeshControl *control, Run *run)
{
    const KeptOctree *like = settings->mesh_like ? &trees->like : NULL;
    const bool is_first = !trees->own.frame.dim;
    if (like)
        TRY(located(check_frame(settings->mesh_like, drawing, &frame, &like->frame, run), run));
    if (is_first) {
        trees->own.frame = like ? like->frame : frame;
        TRY(gather_rules(settings->refine, drawing, surface, &trees->own.frame, trees, run));
    }
    *control = (MeshControl){trees->own.rules, like, .kept = is_first ? &trees->own : NULL,
                             drawing->axes, drawing->metres};
    return FUDO_OK;
}

void heed_adaptation(bool adapts, RunOctrees *trees, Run *run)
{
    trees->own.is_adapted = adapts;
    if (trees->like.splits.count && (adapts || trees->like.is_adapted))
        run_say(run, FUDO_WARNING,
                "--mesh-like keeps the octree from before --adapt, so the two runs' last meshes "
                "may differ anywhere");
}
