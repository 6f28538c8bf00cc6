/* A wing's flow as CGNS fields, in SI. */
#include "jobs/wing/wing.h"
#include "run/point_fields.h"

/* A flow, and its free stream in SI. */
typedef struct {
    const GasFlow *flow;
    double pressure, density, sound, length;
} Source;

static double eddy_viscosity(const Source *source, int cell)
{
    return item_value(source->flow, source->flow->grids->item_of_cell[cell], LAST_OF_STATE) *
           source->sound * source->length;
}

/* Defines a Field's function from an expression in the `source`, its `mach` and the `state`. */
#define DEFINE_FIELD(name, state_of, expression)                                                   \
    static double name(const void *untyped, int index)                                             \
    {                                                                                              \
        const Source *source = untyped;                                                            \
        __attribute__((unused)) const double mach = source->flow->mach;                            \
        const GasState state = state_of(source->flow, index);                                      \
        return expression;                                                                         \
    }

DEFINE_FIELD(cell_density, cell_state, density(mach, state) * source->density)
DEFINE_FIELD(cell_pressure, cell_state, (1 + HEAT_RATIO * state.pressure) * source->pressure)
DEFINE_FIELD(cell_mach_number, cell_state, local_mach(mach, state))
DEFINE_FIELD(cell_cp, cell_state, pressure_coefficient(mach, state))
DEFINE_FIELD(wall_pressure, wall_state, (1 + HEAT_RATIO * state.pressure) * source->pressure)
DEFINE_FIELD(cell_temperature, cell_state,
             sound_squared(mach, state) * source->flow->problem.viscous.temperature)
DEFINE_FIELD(cell_eddy, cell_state, eddy_viscosity(source, index) / density(mach, state))
DEFINE_FIELD(wall_mach_number, wall_state, local_mach(mach, state))
DEFINE_FIELD(wall_coefficient, wall_state, pressure_coefficient(mach, state))

static Vec3 cell_velocity(const void *untyped, int cell)
{
    const Source *source = untyped;
    return scaled(cell_state(source->flow, cell).velocity, source->sound);
}

static double wall_y_plus(const void *untyped, int face)
{
    return wall_y_plus_of(((const Source *)untyped)->flow, face);
}

static double wall_signed_cf(const void *untyped, int face)
{
    return wall_cf(((const Source *)untyped)->flow, face);
}

static Vec3 wall_shear(const void *untyped, int face)
{
    const Source *source = untyped;
    const double speed = source->flow->mach * source->sound;
    return scaled(wall_friction(source->flow, face), source->density * speed * speed / 2);
}

Status write_wing_fields(Wing *wing, const GasFlow *flow, const char *name, Run *run)
{
    /* A perfect gas, from the standard atmosphere at sea level. */
    const double pressure = wing->settings->pressure, temperature = wing->settings->temperature;
    const double rho = 1.225 * (pressure / 101325) * (288.15 / temperature);
    const Source source = {flow, pressure, rho, sqrt(HEAT_RATIO * pressure / rho),
                           wing->settings->ref_length};
    const bool has_friction = is_viscous(&flow->problem);
    const Field cell_fields[] = {
        {"Density", DENSITY, .value = cell_density},
        {"Pressure", PRESSURE, .value = cell_pressure},
        {"Mach", RATIO, .value = cell_mach_number},
        {"CoefPressure", RATIO, .value = cell_cp},
        {"Velocity", VELOCITY, .vector = cell_velocity},
        {has_friction ? "Temperature" : NULL, TEMPERATURE, .value = cell_temperature},
        {"ViscosityEddyKinematic", DIFFUSIVITY, .value = cell_eddy},
        {0}};
    const Field wall_fields[] = {{"Pressure", PRESSURE, .value = wall_pressure},
                                 {"Mach", RATIO, .value = wall_mach_number},
                                 {"CoefPressure", RATIO, .value = wall_coefficient},
                                 {has_friction ? "YPlus" : NULL, RATIO, .value = wall_y_plus},
                                 {"CoefSkinFriction", RATIO, .value = wall_signed_cf},
                                 {"SkinFriction", PRESSURE, .vector = wall_shear},
                                 {0}};
    const NamedValue reference[] = {
        {"Mach", RATIO, flow->mach},
        {"Density", DENSITY, rho},
        {"Pressure", PRESSURE, pressure},
        {"Temperature", TEMPERATURE, temperature},
        {"VelocitySound", VELOCITY, source.sound},
        {"VelocityMagnitude", VELOCITY, flow->mach * source.sound},
        {"LengthReference", LENGTH, wing->settings->ref_length},
        {has_friction ? "Reynolds" : NULL, RATIO, flow->problem.viscous.reynolds},
        {0}};
    const PolyResults results = {flow->grids->mesh,
                                 &source,
                                 cell_fields,
                                 wall_fields,
                                 reference,
                                 .is_viscous = has_friction,
                                 .axes = &wing->drawing.axes};
    return add_flow(&wing->summary, name, &results, run);
}
