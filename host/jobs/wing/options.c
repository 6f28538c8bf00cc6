#include "jobs/wing/wing.h"

#define AT(field) offsetof(WingSettings, field)

const Option WING_OPTIONS[] = {
    {"mach", LIST, AT(mach), "0.3", 0.02, 3, "",
     "Mach number of the free stream; inviscid flow needs 0.1"},
    {"alpha", LIST, AT(alpha), "0", -90, 90, "degrees", "angle of attack"},
    {"target-cl", LIST, AT(target_cl), "none", -10, 10, "",
     "find the angle that gives this lift coefficient, starting from --alpha"},
    {"beta", LIST, AT(beta), "0", -90, 90, "degrees", "sideslip, positive for wind from starboard"},
    {"stability", SWITCH, AT(finds_stability), "false", 0, 0, "",
     "also find each point's stability derivatives, neutral point and static margin"},
    {"control", ITEMS, AT(control), "none", 0, 0, "NAME=PART:HINGE[:SPAN][:opposite],...",
     "a flap, hinged at a share of the chord, over shares of the semispan, as in "
     "flap=wing:0.7:0.1-0.5; with HINGE all, an all-moving surface; each flag adds to the list"},
    {"deflect", ITEMS, AT(deflect), "none", 0, 0, "NAME=LIST,...",
     "degrees of a control, positive with its trailing edge down or to the left; likewise"},
    {"trim", TEXT, AT(trim), "none", 0, 0, "NAME",
     "find this control's deflection for no pitching moment about --ref-point"},
    {"propeller", ITEMS, AT(propeller), "none", 0, 0, "NAME=X:Y:Z:DIAMETER:THRUST[:TILT],...",
     "an actuator disk, in m and N, with its thrust tilted up by degrees; likewise"},
    {"reynolds", NUMBER, AT(reynolds), "none", 1, 1e10, "",
     "on the reference length; it makes the flow viscous"},
    {"altitude", NUMBER, AT(altitude), "none", -500, 47000, "m",
     "in the standard atmosphere, in place of --reynolds, --pressure and --temperature"},
    {"model", CHOICE, AT(model), "sa", 0, 0, "sa|k-omega-sst|laminar",
     "of turbulence; sa is the negative Spalart-Allmaras model"},
    {"qcr", SWITCH, AT(has_qcr), "false", 0, 0, "",
     "the quadratic constitutive relation, for the flow in junctions"},
    {"transition", TEXT, AT(transition), "auto", 0, 0, "none|free|X",
     "none is fully turbulent, as is auto; X trips the boundary layer at that share of the chord, "
     "unless it turns sooner"},
    {"turbulence", NUMBER, AT(turbulence), "0.07", 0.01, 10, "percent",
     "intensity in the free stream, for --transition"},
    {"pressure", NUMBER, AT(pressure), "101325", 100, 1e8, "Pa",
     "of the free stream, for loads and fields in SI, and a propeller's thrust coefficient"},
    {"temperature", NUMBER, AT(temperature), "288.15", 80, 2000, "K",
     "likewise, and for Sutherland's law"},
    {"resolution", NUMBER, AT(resolution), "auto", 4, 1e6, "",
     "reference length over wall cell size; auto: 200 in 2-D, 64 in 3-D, or 32 if viscous, for "
     "--stability or --control, or if an aircraft's main wing gives that length"},
    OCTREE_OPTIONS(WingSettings),
    {"wake", NUMBER, AT(wake), "0", 0, 100, "reference lengths",
     "keep the cells fine this far behind the body"},
    {"adapt", INTEGER, AT(adapt), "0", 0, 12, "",
     "times to refine and coarsen the mesh where the flow asks for it"},
    {"estimate-error", SWITCH, AT(estimates_error), "false", 0, 0, "",
     "also solve at half the resolution, and report how much the forces change"},
    {"wall", CHOICE, AT(wall), "cut-cell", 0, 0, "cut-cell|immersed|projected",
     "for comparison, immersed leaves the cells cubes, and projected extends the cubes to the "
     "wall"},
    LAYER_OPTIONS(WingSettings, "1"),
    {"symmetry", CHOICE, AT(drawing.symmetry), "auto", 0, 0, "none|x|y|z",
     "solve one side of the plane where that is 0; auto: for a built-in wing, or one that is open "
     "there"},
    DRAWING_OPTIONS(WingSettings),
    {"ref-area", NUMBER, AT(ref_area), "auto", 1e-30, 1e30, "m2",
     "auto: the planform area of the main wing, or of its half that is solved, or the chord in "
     "2-D"},
    {"ref-length", NUMBER, AT(ref_length), "auto", 1e-15, 1e15, "m",
     "auto: the main wing's mean aerodynamic chord"},
    {"ref-span", NUMBER, AT(ref_span), "auto", 1e-15, 1e15, "m",
     "for the rolling and yawing moments; auto: the main wing's, from tip to tip"},
    {"ref-point", POINT, AT(ref_point), "auto", -1e15, 1e15, "X,Y[,Z]",
     "centre of moments; auto: the quarter point of that chord"},
    {"sections", LIST, AT(sections), "none", -1, 1, "",
     "fractions of the semispan at which to cut Cp"},
    {"limiter", CHOICE, AT(limiter), "venkatakrishnan", 0, 0, "venkatakrishnan|barth-jespersen",
     "of the gradients"},
    {"tolerance", NUMBER, AT(tolerance), "auto", 1e-7, 0.1, "",
     "that the forces must come within of their limit, as a share of them; auto: 0.002, but 0.0002 "
     "with --wake, "
     "--mesh or an inviscid --target-cl or --trim, which for an aircraft has 0.001"},
    {"max-iterations", INTEGER, AT(max_iterations), "2000", 1, 1e8, "", "for each point"},
    {"mesh-only", SWITCH, AT(mesh_only), "false", 0, 0, "",
     "write the mesh and its quality, and solve nothing"},
    {0},
};

void warn_of_unused_wing_options(const Case *task, const Wing *wing, Run *run)
{
    const WingSettings *settings = wing->settings;
    warn_if_unused(task, !settings->mesh_only,
                   "mach target-cl pressure temperature adapt estimate-error sections limiter "
                   "tolerance max-iterations checkpoint-every stability trim",
                   "with --mesh-only", run);
    warn_if_unused(task, !settings->mesh_only || settings->wake > 0, "alpha beta",
                   "with --mesh-only and no --wake", run);
    warn_if_unused(task, settings->wall == FITTED && !settings->drawing.mesh,
                   "layers y-plus wall-spacing",
                   settings->drawing.mesh ? "with --mesh" : "with this --wall", run);
    warn_if_unused(task, wing->surface.dim == 3, "ref-span", "in 2-D", run);
    warn_if_unused(task, has_viscosity(settings), "model qcr transition turbulence",
                   "without --reynolds or --altitude", run);
    if (!has_viscosity(settings)) return;
    warn_if_unused(task, isnan(settings->altitude), "pressure temperature", "with --altitude", run);
    warn_if_unused(task, settings->model != VISCOUS_LAMINAR, "qcr transition",
                   "with --model laminar", run);
    warn_if_unused(task, wing->trip > 0 && settings->model == VISCOUS_SA, "turbulence",
                   "without --transition and --model sa", run);
}
