/* What a designer asks of an aircraft: its loads, stability, controls and thrust. */
#pragma once

#include "analysis/forces.h"
#include "jobs/wing/wing.h"

/* In references.c. Replaces the planform of all that is seen from above, unless that is NULL. */
Status find_main_wing(Wing *wing, Planform *planform, Run *run);

/* Adds the span to the summary's other references. */
bool has_long_main_wing(const Wing *wing);
Status describe_references(Wing *wing, Run *run);
Status draw_references(const Wing *wing, FILE *page, Run *run);

/* In components.c. */
extern const char *const COMPONENT_KEYS[COMPONENTS];
Components components_of(const Wing *wing, const GasCase *problem, Load load);
Components last_components(const Wing *wing, const GasFlow *flow);
Wall wall_of(const Wing *wing, const GasFlow *flow);
Status add_drag_by_cause(const Wing *wing, const GasFlow *flow, json_t *point, Run *run);

/* In span_loads.c. */
Status write_span_loads(Wing *wing, const GasFlow *flow, const char *name, Run *run);
Status draw_span_loads(const Wing *wing, const GasFlow *flow, Run *run);

/* In controls.c. The first reads the options before the surface is halved or made whole. */
Status read_controls(Wing *wing, Run *run);
bool needs_both_sides(const Wing *wing);
Status check_aircraft(const Wing *wing, Run *run); /* that its options suit one another */

/* The combinations of --deflect, of which the last control's changes fastest. */
double shape_count(const Wing *wing);
Deflections deflections_of(const Wing *wing, int shape);

/* In hinges.c. Whether the facets of the parts of that name face sideways, as a fin's do. */
bool is_upright_part(const Surface *surface, const char *pattern);
Status place_hinges(Wing *wing, Run *run);
Status deflect_surface(const Wing *wing, const Deflections *deflections, Surface *surface,
                       Run *run);

/* In trim.c. */
Status trim_point(Wing *wing, WingPoint *point, Run *run);

/* In stability.c. */
Status find_derivatives(Wing *wing, WingPoint *point, Run *run);
Status add_derivatives(const Wing *wing, const WingPoint *solved, json_t *point, Run *run);

/* In propellers.c. */
Status read_propellers(Wing *wing, Run *run);
Status check_thrust(const Wing *wing, Run *run); /* once the air's pressure is known */
void mirror_propellers(Wing *wing);              /* adds the images that are missing */
Status refine_slipstreams(const Wing *wing, double wall_size, FreeAir *air, Arena *arena, Run *run);
Status add_thrust(const Wing *wing, GasFlow *flow, Run *run);
Components thrust_components(const Wing *wing, const GasFlow *flow);
Status add_propellers(const Wing *wing, const GasFlow *flow, json_t *point, Run *run);

/* In table.c. */
Status write_aerodynamic_table(Wing *wing, Run *run);
Status draw_aerodynamic_table(FILE *page, const Summary *summary, Run *run);
