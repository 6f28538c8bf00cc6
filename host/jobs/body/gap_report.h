/* Tells the user of the gaps and thin parts that a mesh does not resolve. */
#pragma once

#include "jobs/body/drawing.h"
#include "mesh/octree/gaps.h"
#include "run/summary.h"

/* Warns of them, and lists them in the summary's `mesh`, which must be set. */
Status report_gaps(const Drawing *drawing, const Unresolved *unresolved, Summary *summary,
                   Run *run);
