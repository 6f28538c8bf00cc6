/* A body in a wind tunnel, and the three ways to mesh the air round it. */
#pragma once

#include "geometry/profile.h"
#include "mesh/domains/mesh_control.h"
#include "mesh/layers/layered_mesh.h"
#include "mesh/octree/leaks.h"
#include "mesh/structured/multiblock.h"

typedef enum { OCTREE, MULTIBLOCK, VORONOI } Mesher;

/* The wind blows along +x, and the last axis is up. */
typedef struct {
    int dim;
    Box body;
    bool has_ground, ground_moves;
    double ground;     /* its height */
    bool is_halved;    /* by the body's centre plane; the side of greater y is kept */
    double yaw;        /* in radians; the wind turns towards +y */
    double resolution; /* the body's length over the size of a cell on a flat wall */
    bool has_spoiler;
    double most_cells;
    bool keeps_negative_y; /* instead; only for a user's mesh */
    WallLayers layers;     /* on the body */
    MeshControl control;
    double yaw_range[2]; /* the least and greatest of a sweep, whose wakes share one octree */
    Box cores;           /* round the porous parts and fans; of no size if there are none */
} Tunnel;

/* The patches of its mesh. Any may be empty. Each of the body's parts has one after these. */
enum { INLET, OUTLET, SLIP_WALLS, CENTRE_PLANE, GROUND, FIRST_PART };

extern const Patch TUNNEL_PATCHES[FIRST_PART];

/* The length that sizes the domain: the body's length, or twice its width or height if greater. */
static inline double body_scale(const Tunnel *tunnel)
{
    const Vec3 size = box_size(tunnel->body);
    return greater(size.x, 2 * greater(size.y, size.z));
}

static inline double wall_size_of(const Tunnel *tunnel)
{
    const KeptOctree *like = tunnel->control.like;
    return longest_side(like ? like->frame.body : tunnel->body) / tunnel->resolution;
}

/* The point, or its mirror image if only that is in the mesh; just inside, if it is on the plane.
 */
static inline Vec3 on_solved_side(const Tunnel *tunnel, Vec3 at)
{
    const double centre = box_centre(tunnel->body).y,
                 off = greater(fabs(at.y - centre), 1e-7 * box_size(tunnel->body).y);
    if (tunnel->is_halved) at.y = centre + (tunnel->keeps_negative_y ? -off : off);
    return at;
}

/* The frame that the body would have by itself. */
OctreeFrame tunnel_frame(const Tunnel *tunnel);

/* In body_blocks.c. */
Status blocks_round_body(const Profile *profile, const Tunnel *tunnel, Multiblock *blocks,
                         Run *run);

typedef struct {
    PolyMesh mesh;
    Multiblock blocks; /* empty for the other meshers */
    Leak leak;
    Unresolved unresolved; /* in the mesh's arena */
} TunnelMesh;

/* Only the multiblock mesher reads the profile. */
Status tunnel_mesh(const Surface *surface, const Profile *profile, const Tunnel *tunnel,
                   Mesher mesher, TunnelMesh *result, Run *run);

void tunnel_mesh_free(TunnelMesh *result);
