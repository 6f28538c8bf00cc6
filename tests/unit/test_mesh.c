#include "check.h"
#include "geometry/built_in/naca.h"
#include "geometry/built_in/onera_m6.h"
#include "geometry/built_in/sections.h"
#include "layout/cell_graph.h"
#include "mesh/domains/free_air.h"
#include "mesh/poly/wall_trace.h"
#include "mesh/structured/o_grid.h"

static PolyMesh mesh_of(Surface *surface, double resolution, int symmetry_axis,
                        MeshQuality *quality)
{
    PolyMesh mesh = {0};
    const FreeAir air = {1, resolution, symmetry_axis, .most_cells = 1e6};
    SizedSurface sized;
    OK(free_air_sizes(surface, &air, &sized, &surface->arena, &run));
    OK(free_air_mesh(surface, &sized, &air, &mesh, quality, &(Leak){0}, &run));
    assert_true(mesh_is_valid(quality));
    assert_true(quality->worst_non_orthogonality < 85);
    arena_free(&surface->arena);
    return mesh;
}

/* By Gauss's theorem on the wall faces, whose normals point into the body. */
static double body_volume(const PolyMesh *mesh)
{
    double volume = 0;
    for (int face = mesh->inner_count; face < mesh->face_count; ++face)
        if (is_wall(mesh, face)) volume -= mesh->face_centre[face].x * mesh->face_area[face].x;
    return volume;
}

static Vec3 random_direction(uint64_t *seed)
{
    Vec3 v;
    for (int d = 0; d < 3; ++d) v.at[d] = random_between(seed, -1, 1);
    return unit(v);
}

/* A box with these edges from the origin; its triangles face either way. */
static Surface box_surface(const Vec3 edges[3])
{
    Surface surface = {.dim = 3};
    for (int side = 0; side < 6; ++side) {
        const Vec3 at = scaled(edges[side % 3], side < 3 ? 0 : 1);
        const Vec3 a = plus(at, edges[(side + 1) % 3]), b = plus(at, edges[(side + 2) % 3]);
        OK(surface_add(&surface, (Facet){{at, a, b}}, &run));
        OK(surface_add(&surface, (Facet){{minus(plus(a, b), at), a, b}}, &run));
    }
    return surface;
}

TEST(the_wall_encloses_the_area_of_a_naca_section)
{
    Surface surface = {.dim = 2};
    MeshQuality quality;
    OK(naca_section("naca0012", &surface, &run));
    PolyMesh mesh = mesh_of(&surface, 200, NO_AXIS, &quality);
    const double x = 1.008930411; /* the integral of the thickness law up to where it closes */
    const double area =
        1.2 * (0.2969 * pow(x, 1.5) / 1.5 - 0.1260 * pow(x, 2) / 2 - 0.3516 * pow(x, 3) / 3 +
               0.2843 * pow(x, 4) / 4 - 0.1015 * pow(x, 5) / 5);
    assert_near(body_volume(&mesh), area / (x * x), 1e-5);
    arena_free(&mesh.arena);
}

TEST(boxes_at_any_angle_give_valid_meshes_of_the_right_volume)
{
    uint64_t seed = 1;
    for (int trial = 0; trial < 8; ++trial) {
        const Vec3 a = trial ? random_direction(&seed) : axis_vector(0);
        const Vec3 b = trial ? unit(cross(a, random_direction(&seed))) : axis_vector(1);
        const double depth = random_between(&seed, 0.2, 1);
        Surface surface = box_surface((Vec3[]){a, scaled(b, 0.5), scaled(cross(a, b), depth)});
        MeshQuality quality;
        PolyMesh mesh = mesh_of(&surface, 12, NO_AXIS, &quality);
        assert_near(body_volume(&mesh), 0.5 * depth, 0.001 * depth);
        arena_free(&mesh.arena);
    }
}

TEST(a_plate_thinner_than_its_cells_is_wetted_on_both_sides)
{
    const Vec3 along = unit(vec3(1, 0, 0.13)), across = axis_vector(1);
    Surface surface = box_surface((Vec3[]){along, across, scaled(cross(along, across), 1e-4)});
    MeshQuality quality;
    PolyMesh mesh = mesh_of(&surface, 16, NO_AXIS, &quality);
    assert_near(quality.wall_area, 2, 0.02);
    arena_free(&mesh.arena);
}

TEST(any_naca_section_meshes_and_is_traced_once_round_from_its_tail)
{
    uint64_t seed = 2;
    for (int trial = 0; trial < 40; ++trial) {
        SCRATCH(scratch);
        const int camber = (int)random_between(&seed, 0, 8),
                  crest = (int)random_between(&seed, 2, 7);
        const int thickness = (int)random_between(&seed, 1, 30);
        Surface surface = {.dim = 2};
        MeshQuality quality;
        WallTrace trace;
        OK(naca_section(arena_print(&scratch, "naca%d%d%02d", camber, crest, thickness), &surface,
                        &run));
        PolyMesh mesh = mesh_of(&surface, random_between(&seed, 10, 150), NO_AXIS, &quality);
        OK(trace_wall(&mesh, 2, 0, &trace, &scratch, &run));
        assert_near(trace.pieces[0].from.x, 1, 0.01);
        for (int i = 0; i < trace.count; ++i)
            assert_near(distance(trace.pieces[i].to, trace.pieces[(i + 1) % trace.count].from), 0,
                        1e-9);
        arena_free(&mesh.arena);
    }
}

TEST(coarse_cells_are_closed_and_no_neighbours_share_a_colour)
{
    Surface surface = {.dim = 3};
    MeshQuality quality;
    OK(onera_m6_wing(&surface, &run));
    PolyMesh mesh = mesh_of(&surface, 16, 1, &quality);
    int *parent, *colour = arena_allocate(&mesh.arena, mesh.cell_count, sizeof *colour);
    for (CellGraph graph = graph_of_mesh(&mesh), coarse; graph.cell_count > 8; graph = coarse) {
        colour_cells(&graph, NULL, 0, colour);
        for (int cell = 0; cell < graph.cell_count; ++cell) {
            Vec3 sum = vec3(0, 0, 0);
            for (int k = 0; k < group_size(&graph.faces, cell); ++k) {
                const int face = group_items(&graph.faces, cell)[k],
                          other = across(&graph, face, cell);
                sum = plus(sum, area_leaving(&graph, face, cell));
                assert_true(other < 0 || colour[other] != colour[cell]);
            }
            assert_near(norm(sum), 0, 1e-9);
        }
        OK(agglomerate(&graph, &coarse, &parent, &mesh.arena, &run));
        assert_true(coarse.cell_count < graph.cell_count);
    }
    arena_free(&mesh.arena);
}

TEST(the_o_grid_of_a_box_girder_is_valid)
{
    SCRATCH(scratch);
    Outline outline = {0};
    OGrid grid;
    Vec3 failure;
    OK(named_section("great-belt", &outline, &scratch, &run));
    OK(o_grid_build(&(Outlines){1, &outline}, (OGridPlan){120, 60, .wall_spacing = 0.02, 300},
                    &grid, &failure, &scratch, &run));
    assert_true(block_is_valid(&grid.block));
}

TEST(a_bow_tie_crosses_itself_and_a_square_does_not)
{
    const Vec3 a = vec3(0, 0, 0), b = vec3(1, 0, 0), c = vec3(1, 1, 0), d = vec3(0, 1, 0);
    int edges[2];
    assert_false(polygon_crosses_itself((Vec3[]){a, b, c, d}, 4, 0, edges));
    assert_false(polygon_crosses_itself((Vec3[]){a, b, d, c}, 4, 0.8, edges));
    assert_true(polygon_crosses_itself((Vec3[]){a, b, d, c}, 4, 0.6, edges));
    assert_int_equal(edges[0], 1);
    assert_int_equal(edges[1], 3);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(the_wall_encloses_the_area_of_a_naca_section),
        cmocka_unit_test(boxes_at_any_angle_give_valid_meshes_of_the_right_volume),
        cmocka_unit_test(a_plate_thinner_than_its_cells_is_wetted_on_both_sides),
        cmocka_unit_test(any_naca_section_meshes_and_is_traced_once_round_from_its_tail),
        cmocka_unit_test(coarse_cells_are_closed_and_no_neighbours_share_a_colour),
        cmocka_unit_test(the_o_grid_of_a_box_girder_is_valid),
        cmocka_unit_test(a_bow_tie_crosses_itself_and_a_square_does_not),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
