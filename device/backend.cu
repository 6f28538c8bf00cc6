// The table of one build of the kernels. The build defines BUILD, its name, and REAL.
#include "backend.h"
#include "runtime/queue.cuh"

namespace BUILD
{
extern const EulerCalls EULER_CALLS;
extern const PoissonCalls POISSON_CALLS;
extern const PseudoCalls PSEUDO_CALLS;
namespace simple
{
extern const SimpleCalls CALLS;
}
} // namespace BUILD

#define PASTE(a, b) a##b
#define TABLE_OF(build) PASTE(fudo_, build)

#ifndef __CUDA_ARCH__
const Backend TABLE_OF(BUILD) = {sizeof(REAL),         BUILD::probe,
                                 &BUILD::EULER_CALLS,  &BUILD::POISSON_CALLS,
                                 &BUILD::PSEUDO_CALLS, &BUILD::simple::CALLS};
#endif
