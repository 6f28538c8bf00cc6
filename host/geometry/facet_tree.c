#include "geometry/facet_tree.h"

enum { LEAF_FACETS = 4, MOST_DEPTH = 64, TASK_FACETS = 4096 };

/* Node n has the children 2n + 1 and 2n + 2, and each takes half of its facets. */
typedef struct FacetNode {
    Box box;
    double min_size;
    int first, count;
} Node;

static double position(const SizedFacet *sized, int axis)
{
    const Vec3 *corner = sized->facet.corner;
    return corner[0].at[axis] + corner[1].at[axis] + corner[2].at[axis];
}

/* Quickselect: moves the lower half of the facets along the axis to the front. */
static void split_at_median(SizedFacet *facets, int count, int axis)
{
    const int middle = count / 2;
    for (int low = 0, high = count - 1; low < high;) {
        const double pivot = position(&facets[middle], axis);
        int i = low, j = high;
        while (i <= j) {
            while (position(&facets[i], axis) < pivot) ++i;
            while (position(&facets[j], axis) > pivot) --j;
            if (i > j) break;
            const SizedFacet held = facets[i];
            facets[i++] = facets[j];
            facets[j--] = held;
        }
        if (j < middle) low = i;
        if (middle < i) high = j;
    }
}

static void build_node(FacetTree *tree, int index, int first, int count)
{
    Node node = {empty_box(), INFINITY, first, count};
    Box positions = empty_box();
    for (const SizedFacet *f = tree->facets + first; f < tree->facets + first + count; ++f) {
        for (int k = 0; k < 3; ++k) node.box = box_with(node.box, f->facet.corner[k]);
        positions = box_with(positions, vec3(position(f, 0), position(f, 1), position(f, 2)));
        node.min_size = lesser(node.min_size, f->size);
    }
    tree->nodes[index] = node;
    if (count <= LEAF_FACETS) return;
    split_at_median(tree->facets + first, count, longest_axis(positions));
#pragma omp task if (count > TASK_FACETS)
    build_node(tree, 2 * index + 1, first, count / 2);
    build_node(tree, 2 * index + 2, first + count / 2, count - count / 2);
}

Status facet_tree_build(SizedFacet *facets, int count, FacetTree *tree, Arena *arena, Run *run)
{
    size_t leaves = 1;
    while (leaves * LEAF_FACETS < (size_t)count) leaves *= 2;
    *tree = (FacetTree){.facets = facets, .count = count};
    ALLOCATE(arena, tree->nodes, 2 * leaves);
#pragma omp parallel
#pragma omp single
    build_node(tree, 0, 0, count);
    return FUDO_OK;
}

Status facet_tree_of(const Facet *facets, int count, FacetTree *tree, Arena *arena, Run *run)
{
    SizedFacet *copies;
    ALLOCATE(arena, copies, count);
    for (int i = 0; i < count; ++i) copies[i] = (SizedFacet){facets[i], 0, i};
    return facet_tree_build(copies, count, tree, arena, run);
}

Status point_tree_of(const Vec3 *points, int count, FacetTree *tree, Arena *arena, Run *run)
{
    SizedFacet *facets;
    ALLOCATE(arena, facets, count);
    for (int i = 0; i < count; ++i) facets[i] = (SizedFacet){segment(points[i], points[i]), 0, i};
    return facet_tree_build(facets, count, tree, arena, run);
}

/* The stack of a depth-first traversal that visits the nearer child first. */
typedef struct {
    int pending[MOST_DEPTH];
    double gap[MOST_DEPTH]; /* squared */
    int count;
} Traversal;

static inline void start_traversal(Traversal *stack)
{
    stack->pending[0] = 0;
    stack->gap[0] = 0;
    stack->count = 1;
}

/* The next leaf within the squared distance that requests cells smaller than `size`, or NULL. */
static inline const Node *next_leaf(const FacetTree *tree, Traversal *stack, Vec3 point,
                                    double within, double size)
{
    while (stack->count) {
        const int index = stack->pending[--stack->count];
        const Node *node = &tree->nodes[index];
        if (stack->gap[stack->count] > within || node->min_size >= size) continue;
        if (node->count <= LEAF_FACETS) return node;
        const int first = 2 * index + 1;
        const double gap[2] = {squared(offset_to_box(&tree->nodes[first].box, point)),
                               squared(offset_to_box(&tree->nodes[first + 1].box, point))};
        const int nearer = gap[1] < gap[0];
        stack->pending[stack->count] = first + !nearer;
        stack->gap[stack->count++] = gap[!nearer];
        stack->pending[stack->count] = first + nearer;
        stack->gap[stack->count++] = gap[nearer];
    }
    return NULL;
}

/* NULL if the tree is empty. Sets `nearest` to the closest point on the facet. */
static const SizedFacet *closest_facet(const FacetTree *tree, Vec3 point, Vec3 *nearest)
{
    const SizedFacet *best = NULL;
    double best_gap = INFINITY;
    Traversal stack;
    start_traversal(&stack);
    for (const Node *leaf; (leaf = next_leaf(tree, &stack, point, best_gap, INFINITY));)
        for (int i = leaf->first; i < leaf->first + leaf->count; ++i) {
            const Vec3 candidate = facet_nearest(&tree->facets[i].facet, point);
            const double gap = squared(minus(candidate, point));
            if (gap < best_gap) best = &tree->facets[i], *nearest = candidate, best_gap = gap;
        }
    return best;
}

Vec3 facet_tree_nearest(const FacetTree *tree, Vec3 point)
{
    closest_facet(tree, point, &point);
    return point;
}

int facet_tree_nearest_number(const FacetTree *tree, Vec3 point)
{
    const SizedFacet *facet = closest_facet(tree, point, &point);
    return facet ? facet->number : -1;
}

void facet_tree_visit(const FacetTree *tree, Vec3 point,
                      double (*visit)(void *context, const SizedFacet *facet), void *context)
{
    double within = INFINITY;
    Traversal stack;
    start_traversal(&stack);
    for (const Node *leaf; (leaf = next_leaf(tree, &stack, point, within, INFINITY));)
        for (int i = leaf->first; i < leaf->first + leaf->count; ++i)
            within = visit(context, &tree->facets[i]);
}

bool facet_tree_meets_cube(const FacetTree *tree, Vec3 centre, double half)
{
    Traversal stack;
    start_traversal(&stack);
    for (const Node *leaf; (leaf = next_leaf(tree, &stack, centre, 3 * half * half, INFINITY));) {
        const Vec3 gap = offset_to_box(&leaf->box, centre);
        if (fabs(gap.x) > half || fabs(gap.y) > half || fabs(gap.z) > half) continue;
        for (int i = leaf->first; i < leaf->first + leaf->count; ++i)
            if (facet_meets_cube(&tree->facets[i].facet, centre, half)) return true;
    }
    return false;
}

bool facet_tree_requests_finer(const FacetTree *tree, Vec3 point, double reach, double size)
{
    Traversal stack;
    start_traversal(&stack);
    for (const Node *leaf; (leaf = next_leaf(tree, &stack, point, reach * reach, size));)
        for (int i = leaf->first; i < leaf->first + leaf->count; ++i)
            if (tree->facets[i].size < size &&
                facet_distance_squared(&tree->facets[i].facet, point) <= reach * reach)
                return true;
    return false;
}

/* The distance along the ray, or INFINITY. The facet is a little oversize, so that no ray passes
 * between two. */
static double hit_facet(const Facet *facet, int dim, Vec3 from, Vec3 along)
{
    const Vec3 normal = wall_normal(facet, dim), *corner = facet->corner;
    const double approach = dot(along, normal);
    const double length = approach == 0 ? -1 : dot(minus(corner[0], from), normal) / approach;
    if (length < 0) return INFINITY;
    const Vec3 at = moved(from, along, length);
    for (int k = 0; k < dim; ++k) {
        const Vec3 edge = minus(corner[(k + 1) % dim], corner[k]), offset = minus(at, corner[k]);
        if ((dim == 2 ? dot(edge, offset) : dot(cross(edge, offset), normal)) <
            -1e-7 * squared(normal))
            return INFINITY;
    }
    return length;
}

/* The distance at which the ray enters the box, or INFINITY. `rate` is 1 / its direction. */
static inline double hit_box(const Box *box, int dim, Vec3 from, Vec3 rate)
{
    double enter = 0, leave = INFINITY;
    for (int d = 0; d < dim && d < 3; ++d) {
        const double low = (box->low.at[d] - from.at[d]) * rate.at[d],
                     high = (box->high.at[d] - from.at[d]) * rate.at[d];
        enter = greater(enter, lesser(low, high)), leave = lesser(leave, greater(low, high));
    }
    return enter <= leave * (1 + 1e-9) ? enter : INFINITY;
}

const SizedFacet *facet_tree_first_hit(const FacetTree *tree, int dim, Vec3 from, Vec3 along,
                                       double *reach)
{
    const SizedFacet *first = NULL;
    Vec3 rate;
    for (int d = 0; d < 3; ++d) rate.at[d] = 1 / (along.at[d] + copysign(1e-100, along.at[d]));
    Traversal stack;
    start_traversal(&stack);
    while (stack.count) {
        const int index = stack.pending[--stack.count], child = 2 * index + 1;
        const Node *node = &tree->nodes[index];
        if (stack.gap[stack.count] >= *reach) continue;
        if (node->count <= LEAF_FACETS) {
            for (int i = node->first; i < node->first + node->count; ++i) {
                const double length = hit_facet(&tree->facets[i].facet, dim, from, along);
                if (length < *reach) *reach = length, first = &tree->facets[i];
            }
            continue;
        }
        const double gap[2] = {hit_box(&tree->nodes[child].box, dim, from, rate),
                               hit_box(&tree->nodes[child + 1].box, dim, from, rate)};
        const int nearer = gap[1] < gap[0];
        stack.pending[stack.count] = child + !nearer;
        stack.gap[stack.count++] = gap[!nearer];
        stack.pending[stack.count] = child + nearer;
        stack.gap[stack.count++] = gap[nearer];
    }
    return first;
}
