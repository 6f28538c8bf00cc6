/* A job's report.html. Its figures are drawn while their fields are at hand, and kept until the
 * end. */
#pragma once

#include "report/page.h"
#include "run/summary.h"

/* Only so many points get their own figures, or a long series would make a page too big to open. */
enum { MOST_POINTS_DRAWN = 12 };

/* Whether the point that is being written is one of those. */
bool is_point_drawn(const Summary *summary);

/* A curve for each value of `family`, which may be NULL, through two keys of the points. */
Status chart_points(FILE *page, const Summary *summary, const Chart *chart, const char *x,
                    const char *y, const char *family, Run *run);

/* `overview` draws what sums up the points, and may be NULL. */
Status write_report(const Case *task, Summary *summary, const PageColumn *columns,
                    Status (*overview)(FILE *page, const Summary *summary, Run *run), Run *run);
