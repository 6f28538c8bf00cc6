#include "io/cgns/cgns_writer.h"

#include <dlfcn.h>
#include <pthread.h>

static pthread_mutex_t library = PTHREAD_MUTEX_INITIALIZER;

/* HDF5 1.10 crashes as the program ends if it ever failed to close a file, as on a full disk. */
static void spare_hdf5_its_exit(void)
{
    int (*dont_atexit)(void);
    *(void **)&dont_atexit = dlsym(RTLD_DEFAULT, "H5dont_atexit");
    if (dont_atexit) dont_atexit();
}

int cgns_hold(void)
{
    static pthread_once_t once = PTHREAD_ONCE_INIT;
    pthread_once(&once, spare_hdf5_its_exit);
    return pthread_mutex_lock(&library);
}

void cgns_release(const int *held)
{
    if (*held == 0) pthread_mutex_unlock(&library);
}

Status cgns_open(Writer *writer, const char *folder, const char *name, Run *run)
{
    writer->run = run;
    TRY(output_open(&writer->output, folder, name, run));
    if (cg_open(writer->output.draft, CG_MODE_WRITE, &writer->file) == CG_OK) return FUDO_OK;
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
    /* Of mass, length, time, temperature and angle. */
    static const float EXPONENTS[][5] = {
        [LENGTH] = {0, 1},         [VELOCITY] = {0, 1, -1},      [DENSITY] = {1, -3},
        [PRESSURE] = {1, -1, -2},  [TEMPERATURE] = {0, 0, 0, 1}, [TIME] = {0, 0, 1},
        [RATE] = {0, 0, -1},       [ENERGY] = {0, 2, -2},        [DISSIPATION] = {0, 2, -3},
        [DIFFUSIVITY] = {0, 2, -1}};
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
