/* A job's report.html. Its figures are drawn while their fields are at hand, and kept until the
 * end. */
#pragma once

#include "report/page.h"
#include "run/summary.h"

/* Only so many points get their own figures, or a long series would make a page too big to open. */
enum { MOST_POINTS_DRAWN = 24, MOST_FRAMES_DRAWN = 12 };

/* Whether the point that is being written is one of those. They are spread over a sweep. */
bool is_point_drawn(const Summary *summary);

/* A scene's share of what one page can hold. */
int scene_polygons(const Summary *summary);

/* A number for the first screen, with its KEY_uncertainty if there is one. */
typedef struct {
    const char *key, *label, *unit; /* a NULL key ends a list of them */
} Answer;

typedef struct {
    const PageColumn *columns;
    const Answer *answers; /* of each point; may be NULL */
    /* Of the run as a whole, by their paths in the summary. If it has any, they take the place of
     * the points'. May be NULL. */
    const Answer *conclusions;
    /* Draws what sums up the points; may be NULL. */
    Status (*overview)(FILE *page, const Summary *summary, Run *run);
} Report;

Status write_report(const Case *task, Summary *summary, const Report *report, Run *run);

/* In point_charts.c: of one key of the points against another. */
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

/* Adds a chart for each result of --measured that the page's `text` has none for, as with a lone
 * point; and warns of the columns that still have none. */
Status chart_measured(FILE *page, const char *text, const Summary *summary, Run *run);
