#include "jobs/car/car.h"

#define AT(field) offsetof(CarSettings, field)

const Option CAR_OPTIONS[] = {
    {"speed", LIST, AT(speed), "auto", 1e-6, 150, "m/s",
     "of the wind; auto: 40, but 1 in a verification case"},
    {"viscosity", NUMBER, AT(viscosity), "auto", 1e-12, 1e6, "m2/s",
     "kinematic; auto: air's 1.5e-5, or from --reynolds"},
    {"reynolds", NUMBER, AT(reynolds), "auto", 0.01, 1e10, "",
     "on the reference length, in place of --viscosity"},
    {"density", NUMBER, AT(density), "1.225", 1e-6, 1e5, "kg/m3", "of the air"},
    {"turbulence-intensity", NUMBER, AT(intensity), "auto", 1e-4, 0.3, "",
     "of the wind, as a fraction; auto: 0.005, but 0.008 in a duct"},
    {"yaw", LIST, AT(yaw), "0", -60, 60, "degrees", "turns the wind from +x towards +y"},
    {"ambient-wind", NUMBER, AT(ambient_wind), "3.13", 0.01, 50, "m/s",
     "on the road, for the wind-averaged drag of a sweep of --yaw"},
    {"ground", CHOICE, AT(ground), "fixed", 0, 0, "fixed|moving|none",
     "a moving one keeps up with the wind along x"},
    {"clearance", LIST, AT(clearance), "auto", -1e6, 1e6, "m",
     "under the lowest point as drawn, wheels and all; auto: to a floor saved with it, or to "
     "height 0 if that is "
     "just below"},
    {"ride-height", LIST, AT(ride_height), "0", -1e6, 1e6, "m", "raises the body on its wheels"},
    {"pitch", LIST, AT(pitch), "0", -15, 15, "degrees", "turns the body nose up on its wheels"},
    {"wheels", TEXT, AT(wheels), "auto", 0, 0, "none|PART,...",
     "that turn with the ground; auto: with --ground moving, all that is round and stands on it"},
    {"axles", SERIES, AT(axles), "auto", -1e15, 1e15, "X1,X2",
     "for the lift on each, in metres along the drawing's axis; auto: the wheels'"},
    {"porous", ITEMS, AT(porous), "none", 0, 0, "PART=VISCOUS:INERTIAL,...",
     "makes a closed part a radiator, with Darcy's and Forchheimer's coefficients in 1/m2 and 1/m"},
    {"fan", ITEMS, AT(fan), "none", 0, 0, "PART=FLOW:RISE:FLOW:RISE...,...",
     "makes a disk a fan, by points of its curve in m3/s and Pa"},
    {"probe", ITEMS, AT(probe), "none", 0, 0, "X,Y,Z|x=X,...",
     "points and planes at which to give the flow, in metres along the drawing's axes"},
    {"symmetry", CHOICE, AT(drawing.symmetry), "auto", 0, 0, "none|x|y|z",
     "solve half of the body, and give the forces of the whole; auto: if body and wind allow"},
    DRAWING_OPTIONS(CarSettings),
    {"slant", LIST, AT(slant), "auto", 0, 60, "degrees",
     "of the back of ahmed or fastback; auto: 25"},
    {"stilts", SWITCH, AT(stilts), "false", 0, 0, "", "stands ahmed on the four of its tunnel"},
    {"width", SERIES, AT(width), "none", 1e-9, 1e6, "m",
     "makes a side profile a 3-D body: its widths at even steps from nose to tail"},
    {"spoiler", SWITCH, AT(spoiler), "false", 0, 0, "",
     "a wall one cell high at the top of the slant, on the multiblock mesh"},
    {"mesher", CHOICE, AT(mesher), "auto", 0, 0, "octree|multiblock|voronoi",
     "auto: octree in 3-D, voronoi in 2-D; multiblock for a spoiler or a verification case"},
    {"resolution", NUMBER, AT(resolution), "auto", 4, 1e5, "",
     "the body's length over the wall cell size; auto: 128 in 3-D, 200 in 2-D"},
    LAYER_OPTIONS(CarSettings, "2"),
    OCTREE_OPTIONS(CarSettings),
    {"estimate-error", SWITCH, AT(estimates_error), "false", 0, 0, "",
     "also solve at half the resolution, and report how much the forces change"},
    {"model", CHOICE, AT(model), "auto", 0, 0, TURBULENCE_MODEL_NAMES,
     "of turbulence; auto: k-epsilon, but k-omega-sst for a resolved wall, and laminar in the "
     "cavity"},
    {"production", CHOICE, AT(production), "kato-launder", 0, 0, "kato-launder|strain",
     "of turbulence; strain, the plain form, makes too much at the nose"},
    {"coupling", CHOICE, AT(coupling), "simplec", 0, 0, "simple|simplec",
     "of pressure and velocity"},
    {"relaxation", NUMBER, AT(relaxation), "auto", 0.1, 0.99, "",
     "of momentum and turbulence; auto: 0.96, but 0.7 for simple"},
    {"tolerance", NUMBER, AT(tolerance), "auto", 1e-12, 0.1, "",
     "that the drag must stay within, as a share of it; auto: 0.005 in 3-D, 0.001 in 2-D, 1e-4 in "
     "a verification "
     "case"},
    {"max-iterations", INTEGER, AT(max_iterations), "auto", 1, 1e8, "",
     "for each point; auto: 3000, but 20000 in 2-D"},
    {"ref-area", NUMBER, AT(ref_area), "auto", 1e-30, 1e30, "m2",
     "auto: the frontal area, or the height in 2-D"},
    {"ref-length", NUMBER, AT(ref_length), "auto", 1e-15, 1e15, "m", "auto: the body's length"},
    {"ref-point", POINT, AT(ref_point), "auto", -1e15, 1e15, "X,Y[,Z]",
     "centre of moments; auto: on the ground under the middle of the body"},
    {"mesh-only", SWITCH, AT(mesh_only), "false", 0, 0, "",
     "write the mesh and its quality, and solve nothing"},
    {0},
};

void warn_of_unused_car_options(const Car *car, Run *run)
{
    const Case *task = car->task;
    const CarSettings *settings = car->settings;
    const bool is_turbulent = TURBULENCE_TRAITS[settings->model].scale_variable != NO_TURBULENCE;
    warn_if_unused(task, !settings->mesh_only,
                   "density turbulence-intensity estimate-error model production coupling "
                   "relaxation tolerance max-iterations checkpoint-every probe",
                   "with --mesh-only", run);
    warn_if_unused(task, settings->mesh_only || is_turbulent, "turbulence-intensity production",
                   "in laminar flow", run);
    warn_if_unused(task, settings->ground != NO_GROUND, "clearance", "with --ground none", run);
    warn_if_unused(task, settings->yaw.count > 1, "ambient-wind", "without a list of --yaw", run);
    warn_if_unused(task, takes_layers(car), "layers y-plus wall-spacing",
                   "but on a body meshed by --mesher octree, or in 3-D by voronoi", run);
}
