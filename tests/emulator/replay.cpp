// Repeats work on a Queue with another argument, and then with another body. Prints the results.
#include "runtime/queue.cuh"

using namespace BUILD;

static void add(Queue &queue, real *x, real term)
{
    queue.for_each(0, SLICE, [=] ON_DEVICE(int i) { x[i] += term; });
}

static void scale(Queue &queue, real *x, real factor)
{
    queue.for_each(0, SLICE, [=] ON_DEVICE(int i) { x[i] *= factor; });
}

int main()
{
    return guarded([] {
               Queue queue(nullptr);
               real *x = queue.allocate<real>(SLICE), term = 1, first = 0;
               const auto work = [&] { add(queue, x, term); };
               const auto show = [&] { queue.download(&first, x, 1), std::printf("%g ", first); };
               queue.repeat(2, work), queue.repeat(1, work), show();
               term = 10;
               queue.repeat(2, work), show();
               queue.repeat(1, [&] { scale(queue, x, term); }), show();
           }) != nullptr;
}
