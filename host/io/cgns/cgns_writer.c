#include "io/cgns/cgns_writer.h"

Status cgns_open(Writer *writer, const char *folder, const char *name, Run *run)
{
    writer->run = run;
    TRY(output_open(&writer->output, folder, name, run));
    if (cg_open(writer->output.temporary_path, CG_MODE_WRITE, &writer->file) == CG_OK)
        return FUDO_OK;
    output_discard(&writer->output);
    return FAILURE(run, "%s: cannot write it: %s", writer->output.path, cg_get_error());
}

Status cgns_close(Writer *writer, Status status)
{
    if (cg_close(writer->file) != CG_OK && status == FUDO_OK)
        status =
            FAILURE(writer->run, "%s: cannot write it: %s", writer->output.path, cg_get_error());
    if (status == FUDO_OK) return output_close(&writer->output, writer->run);
    output_discard(&writer->output);
    return status;
}

Status cgns_describe(Writer *writer, const char *name, Quantity quantity)
{
    /* Exponents of mass, length, time, temperature and angle. */
    static const float EXPONENTS[][5] = {[LENGTH] = {0, 1},
                                         [VELOCITY] = {0, 1, -1},
                                         [DENSITY] = {1, -3},
                                         [PRESSURE] = {1, -1, -2},
                                         [TEMPERATURE] = {0, 0, 0, 1},
                                         [TIME] = {0, 0, 1},
                                         [RATE] = {0, 0, -1},
                                         [ENERGY] = {0, 2, -2},
                                         [DISSIPATION] = {0, 2, -3},
                                         [DIFFUSIVITY] = {0, 2, -1},
                                         [AREA] = {0, 2}};
    CGNS(cg_gorel(writer->file, name, 0, NULL));
    if (quantity == RATIO)
        CGNS(cg_dataclass_write(NondimensionalParameter));
    else
        CGNS(cg_exponents_write(RealSingle, EXPONENTS[quantity]));
    CGNS(cg_gorel(writer->file, "..", 0, NULL));
    return FUDO_OK;
}

Status cgns_start_base(Writer *writer, const char *name, int cell_dim, int space_dim,
                       const NamedValue *reference)
{
    CGNS(cg_base_write(writer->file, name, cell_dim, space_dim, &writer->base));
    CGNS(cg_goto(writer->file, writer->base, NULL));
    CGNS(cg_dataclass_write(Dimensional));
    CGNS(cg_units_write(Kilogram, Meter, Second, Kelvin, Degree));
    if (!reference) return FUDO_OK;
    CGNS(cg_state_write("Free stream"));
    CGNS(cg_gorel(writer->file, "ReferenceState_t", 1, NULL));
    for (; reference->name; ++reference) {
        CGNS(cg_array_write(reference->name, RealDouble, 1, &(cgsize_t){1}, &reference->value));
        TRY(cgns_describe(writer, reference->name, reference->quantity));
    }
    return FUDO_OK;
}

Status cgns_write_coordinate(Writer *writer, int axis, const double *values)
{
    static const char *const NAMES[] = {"CoordinateX", "CoordinateY", "CoordinateZ"};
    int index;
    CGNS(cg_coord_write(writer->file, writer->base, writer->zone, RealDouble, NAMES[axis], values,
                        &index));
    CGNS(cg_goto(writer->file, writer->base, "Zone_t", writer->zone, "GridCoordinates_t", 1, NULL));
    return cgns_describe(writer, NAMES[axis], LENGTH);
}

Status cgns_write_field(Writer *writer, int solution, const char *name, Quantity quantity,
                        const float *values)
{
    int index;
    CGNS(cg_field_write(writer->file, writer->base, writer->zone, solution, RealSingle, name,
                        values, &index));
    CGNS(cg_goto(writer->file, writer->base, "Zone_t", writer->zone, "FlowSolution_t", solution,
                 NULL));
    return cgns_describe(writer, name, quantity);
}
