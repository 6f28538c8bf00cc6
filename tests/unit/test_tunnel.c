#include "check.h"
#include "geometry/built_in/vehicles.h"
#include "geometry/facet_tree.h"
#include "layout/wall_distance.h"
#include "mesh/domains/ducts.h"
#include "mesh/poly/quality.h"

typedef struct {
    Profile profile;
    Surface surface;
    TunnelMesh made;
} Model;

static void mesh_model(Model *model, Mesher mesher, double resolution, bool is_halved)
{
    OK(surface_start_part(&model->surface, "body", &run));
    OK(profile_to_surface(&model->profile, &model->surface, &run));
    const Tunnel tunnel = {model->surface.dim,       surface_bounds(&model->surface),
                           .has_ground = true,       .is_halved = is_halved,
                           .resolution = resolution, .most_cells = 1e6,
                           .layers.count = 2};
    OK(tunnel_mesh(&model->surface, &model->profile, &tunnel, mesher, &model->made, &run));
    const MeshQuality quality = mesh_quality(&model->made.mesh);
    assert_true(mesh_is_valid(&quality));
}

static void free_model(Model *model)
{
    tunnel_mesh_free(&model->made);
    arena_free(&model->surface.arena);
}

static double volume_inside(const PolyMesh *mesh)
{
    double volume = 0;
    for (int face = mesh->patches[FIRST_PART].first; face < mesh->face_count; ++face)
        volume -= mesh->face_centre[face].x * mesh->face_area[face].x;
    return volume;
}

static double farthest_wall_node(const Model *model)
{
    const PolyMesh *mesh = &model->made.mesh;
    double farthest = 0;
    for (int k = mesh->corners.start[mesh->patches[FIRST_PART].first];
         k < mesh->corners.start[mesh->face_count]; ++k) {
        const Vec3 node = mesh->nodes[mesh->corners.items[k]];
        double gap = INFINITY;
        for (int f = 0; f < model->surface.count; ++f)
            gap = lesser(gap, distance(node, facet_nearest(&model->surface.facets[f], node)));
        farthest = greater(farthest, gap);
    }
    return farthest;
}

TEST(every_mesher_recovers_the_volume_of_the_ahmed_body_at_any_slant)
{
    uint64_t seed = 6;
    for (int trial = 0; trial < 6; ++trial) {
        const double slant = random_between(&seed, 0, 60), r = 0.1, width = 0.389, height = 0.288;
        const double nose = r * width * height - 2 * (width + height) * r * r * (1 - M_PI / 4) +
                            4 * r * r * r * (5.0 / 3 - M_PI / 2);
        const double exact =
            nose + width * (0.944 * height - 0.222 * 0.222 * sin(radians(2 * slant)) / 4);
        const Mesher mesher = trial % 3;
        const bool is_halved = trial < 3;
        Model model = {0};
        OK(vehicle_profile(AHMED, slant, &model.profile, &model.surface.arena, &run));
        mesh_model(&model, mesher, random_between(&seed, 40, 50) * (mesher == MULTIBLOCK ? 1 : 1.4),
                   is_halved);
        assert_near(volume_inside(&model.made.mesh) * (1 + is_halved), exact, 0.003 * exact);
        /* The middle of a curved edge lies a third of its sagitta beyond the surface. */
        static const double FARTHEST[] = {[OCTREE] = 4e-4, [MULTIBLOCK] = 1e-9, [VORONOI] = 0.004};
        assert_near(farthest_wall_node(&model), 0, FARTHEST[mesher]);
        const int *blocks = model.made.blocks.blocks;
        if (mesher == MULTIBLOCK)
            assert_int_equal(blocks[0] * blocks[1] * blocks[2], is_halved ? 18 : 27);
        free_model(&model);
    }
}

TEST(voronoi_and_layered_meshes_recover_the_area_of_star_shaped_outlines)
{
    uint64_t seed = 2;
    for (int trial = 0; trial < 24; ++trial) {
        Model model = {0};
        const int corners = 5 + trial / 2;
        for (int k = 0; k < corners; ++k) {
            const double angle = 2 * M_PI * k / corners, radius = random_between(&seed, 0.3, 0.5);
            OK(outline_add(&model.profile.side,
                           vec3(radius * cos(angle), 0.7 + radius * sin(angle), 0), 0,
                           &model.surface.arena, &run));
        }
        mesh_model(&model, trial % 2 ? OCTREE : VORONOI, 60, false);
        const double exact = polygon_area(model.profile.side.points, corners);
        assert_near(volume_inside(&model.made.mesh), exact, 0.001 * exact);
        free_model(&model);
    }
}

TEST(the_wall_distance_in_a_cavity_is_that_to_its_nearest_side)
{
    for (Mesher mesher = OCTREE; mesher <= VORONOI; ++mesher) {
        TunnelMesh made;
        double *distances;
        OK(duct_mesh(CAVITY, mesher, &(Tunnel){.resolution = 32, .most_cells = 1e6}, &made, &run));
        const MeshQuality quality = mesh_quality(&made.mesh);
        assert_true(mesh_is_valid(&quality));
        OK(wall_distances(&made.mesh, &distances, &made.mesh.arena, &run));
        for (int cell = 0; cell < made.mesh.cell_count; ++cell) {
            const Vec3 at = made.mesh.cell_centre[cell];
            const double exact = 0.5 - greater(fabs(at.x - 0.5), fabs(at.y - 0.5));
            assert_near(distances[cell], exact, 0.04 * exact);
        }
        tunnel_mesh_free(&made);
    }
}

TEST(the_channel_and_step_meshes_are_valid)
{
    for (Duct duct = CHANNEL; duct <= STEP; ++duct) {
        TunnelMesh made;
        OK(duct_mesh(duct, MULTIBLOCK, &(Tunnel){.resolution = 8, .most_cells = 1e6}, &made, &run));
        const MeshQuality quality = mesh_quality(&made.mesh);
        assert_true(mesh_is_valid(&quality));
        tunnel_mesh_free(&made);
    }
}

TEST(the_frontal_area_counts_overlapping_parts_once)
{
    Surface surface = {.dim = 3};
    double area;
    OK(surface_add(&surface, (Facet){{vec3(0, 0, 0), vec3(0, 2, 0), vec3(1, 0, 2)}}, &run));
    OK(surface_add(&surface, (Facet){{vec3(5, 0, 0), vec3(4, 2, 2), vec3(5, 2, 0)}}, &run));
    OK(surface_frontal_area(&surface, &area, &run));
    assert_near(area, 3, 0.003);
    arena_free(&surface.arena);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(every_mesher_recovers_the_volume_of_the_ahmed_body_at_any_slant),
        cmocka_unit_test(voronoi_and_layered_meshes_recover_the_area_of_star_shaped_outlines),
        cmocka_unit_test(the_wall_distance_in_a_cavity_is_that_to_its_nearest_side),
        cmocka_unit_test(the_channel_and_step_meshes_are_valid),
        cmocka_unit_test(the_frontal_area_counts_overlapping_parts_once),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
