// CMakeLists.txt compiles this with each STATEMENT that the lanes must refuse.
#include "runtime/lanes.cuh"

using namespace numerics;

void access(real *rows, const int *index, Real (&five)[5], Real (&eight)[8]) { STATEMENT; }
