// What every solver is built on: its queue, its declared fields, and the host's table of calls.
#pragma once

#include "runtime/queue.cuh"

namespace BUILD
{

class DeviceSolver : public Solver
{
  public:
    explicit DeviceSolver(const Problem &problem, int passes = 1)
        : Solver{[](Solver *self, const Step *step, Reading *reading) {
                     return guarded([=] { *reading = of(self).take_step(*step); });
                 },
                 [](Solver *self, int field, int frame, void *values) {
                     return guarded(
                         [=] { of(self).read_field(field, frame, static_cast<real *>(values)); });
                 },
                 [](Solver *self, int field, int frame, const void *values) {
                     return guarded([=] {
                         of(self).write_field(field, frame, static_cast<const real *>(values));
                     });
                 },
                 [](Solver *self) { delete &of(self); },
                 {}},
          queue(problem.timings, passes)
    {
    }

    virtual ~DeviceSolver() = default;

    Queue queue;

  protected:
    virtual Reading take_step(const Step &step) = 0;

    virtual void read_field(int field, int /* frame */, real *values)
    {
        queue.download(values, arrays[field], fields.of[field].count);
    }

    virtual void write_field(int field, int /* frame */, const real *values)
    {
        queue.upload(arrays[field], values, fields.of[field].count);
        was_written = true;
    }

    real *reals(size_t items, size_t each) { return queue.allocate<real>(items * each); }

    // Returns the field's number.
    int declare(const char *name, FieldLayout layout, real *array, size_t items, int width,
                bool is_state = true)
    {
        arrays[fields.count] = array;
        fields.of[fields.count] = {name, layout, width, items * width, is_state};
        return fields.count++;
    }

    static const real *input(const Problem &problem, int number)
    {
        return static_cast<const real *>(problem.inputs[number].values);
    }

    bool was_written = false; // so what follows from the fields must be worked out again

  private:
    static DeviceSolver &of(Solver *self) { return *static_cast<DeviceSolver *>(self); }

    real *arrays[MOST_FIELDS] = {};
};

DeviceSolver *make_compressible(const Problem &problem);
DeviceSolver *make_incompressible(const Problem &problem);
DeviceSolver *make_ogrid(const Problem &problem);
DeviceSolver *make_piv(const Problem &problem);
DeviceSolver *make_viscous(const Problem &problem);

} // namespace BUILD
