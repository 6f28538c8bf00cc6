/* The lift and drag of a NACA 2412 at three angles, and the lowest pressure on its wall.
 *
 *     cc polar.c $(pkg-config --cflags --libs fudo) -o polar && ./polar */
#include <fudo/fudo.h>

#include <stdio.h>

static void show_warning(void *user, FudoEvent event, const char *line)
{
    if (event == FUDO_WARNING) fprintf(user, "warning: %s\n", line);
}

static FudoStatus print_polar(FudoCase *fudo)
{
    FudoStatus status = fudo_choose_job(fudo, "wing");
    if (status == FUDO_OK) status = fudo_add_input(fudo, "naca2412");
    if (status == FUDO_OK) status = fudo_set_number(fudo, "mach", 0.5);
    if (status == FUDO_OK) status = fudo_set(fudo, "alpha", "0:4:2");
    if (status == FUDO_OK) status = fudo_run(fudo, show_warning, stderr);
    for (int point = 0; status == FUDO_OK && point < fudo_point_count(fudo); ++point) {
        const double *cp;
        size_t count = 0;
        double lowest = 1;
        status = fudo_field(fudo, point, "cp", &cp, &count);
        for (size_t face = 0; face < count; ++face) lowest = cp[face] < lowest ? cp[face] : lowest;
        printf("alpha %g: CL %.4f, CD %.5f, lowest Cp %.3f\n", fudo_result(fudo, point, "alpha"),
               fudo_result(fudo, point, "cl"), fudo_result(fudo, point, "cd"), lowest);
    }
    return status;
}

int main(void)
{
    FudoCase *fudo = fudo_create();
    if (!fudo) return FUDO_FAILED;
    const FudoStatus status = print_polar(fudo);
    if (status != FUDO_OK) fprintf(stderr, "%s\n", fudo_error(fudo));
    fudo_destroy(fudo);
    return (int)status;
}
