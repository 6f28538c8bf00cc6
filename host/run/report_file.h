/* A job's report.html. Its figures are drawn while their fields are at hand, and kept until the
 * end. */
#pragma once

#include "report/page.h"
#include "run/summary.h"

/* Only so many points get their own figures, or a long series would make a page too big to open. */
enum { MOST_POINTS_DRAWN = 12 };

/* Whether the point that is being written is one of those. */
bool is_point_drawn(const Summary *summary);

/* Of one key of the points against another. */
typedef struct {
    const char *caption, *key, *label; /* a NULL caption ends a list of them */
} PointChart;

/* Each has a curve for each value of the key `family`, which may be NULL. */
Status chart_points(FILE *page, const Summary *summary, const PointChart *charts, const char *x,
                    const char *x_label, const char *family, Run *run);

/* The convergence of a steady march: CL and CD, along those directions and from row `first_force`
 * on, unless that is negative; and the residuals. */
Status chart_history(FILE *page, const History *history, Vec3 lift, Vec3 drag, int first_force,
                     Run *run);

/* `overview` draws what sums up the points, and may be NULL. */
Status write_report(const Case *task, Summary *summary, const PageColumn *columns,
                    Status (*overview)(FILE *page, const Summary *summary, Run *run), Run *run);
