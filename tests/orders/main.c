/* Runs the studies, and prints their table in Markdown among cmocka's own lines. An argument, such
 * as '*cut_cells*', picks tests by name. */
#include "orders.h"

#include <stdio.h>

void check_order(const char *solver, const char *mesh, const char *quantity,
                 const double errors[LEVELS], double least_order)
{
    const double first = log2(errors[0] / errors[1]), second = log2(errors[1] / errors[2]);
    print_message("| %-12s | %-32s | %-13s | %.2e, %.2e, %.2e | %.2f, %.2f |\n", solver, mesh,
                  quantity, errors[0], errors[1], errors[2], first, second);
    if (!(first >= least_order && second >= least_order))
        fail_msg("the order of the %s is under %.2f", quantity, least_order);
}

int main(int count, char **arguments)
{
    if (count > 1) cmocka_set_test_filter(arguments[1]);
    printf("| %-12s | %-32s | %-13s | %-28s | %-10s |\n|---|---|---|---|---|\n", "solver", "mesh",
           "quantity", "errors", "orders");
    int failures = compressible_orders();
    failures += viscous_orders();
    failures += incompressible_orders();
    failures += ogrid_orders();
    failures += piv_orders();
    return failures > 0;
}
