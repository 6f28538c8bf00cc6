// The line solve, the multigrid cycle and conjugate gradients.
#include "fv/line_solve.cuh"
#include "piv/multigrid.cuh"

#include "check.h"

struct FullBlock {
    static constexpr int SIZE = 3;
    double at[9];
    double entry(int row, int column) const { return at[3 * row + column]; }
};

TEST(the_line_solve_is_exact_for_a_block_tridiagonal_system)
{
    constexpr int DEPTH = 20;
    FullBlock lower[DEPTH], diagonal[DEPTH], upper[DEPTH];
    double exact[DEPTH][3], b[DEPTH][3] = {}, x[DEPTH][3], pivots[DEPTH + 1][9] = {};
    for (auto &each : exact) randomise(each);
    for (int j = 0; j < DEPTH; ++j) {
        randomise(lower[j].at), randomise(diagonal[j].at), randomise(upper[j].at);
        EACH(v, 3) diagonal[j].at[4 * v] += 6;
        if (j > 0) subtract_product(lower[j], exact[j - 1], b[j]);
        subtract_product(diagonal[j], exact[j], b[j]);
        if (j + 1 < DEPTH) subtract_product(upper[j], exact[j + 1], b[j]);
        std::copy_n(diagonal[j].at, 9, pivots[j + 1]);
        schur_complement(lower[j], pivots[j], upper[std::max(j - 1, 0)], pivots[j + 1]);
        invert<3>(pivots[j + 1]);
    }
    const auto forwards = [&](int, int j, const double *before, double *y) {
        double rest[3] = {-b[j][0], -b[j][1], -b[j][2]};
        substitute(pivots[j + 1], lower[j], before, rest, y);
    };
    const auto backwards = [&](int, int j, const double *after, double *result) {
        double zero[3] = {};
        substitute(pivots[j + 1], upper[j], after, zero, result);
        EACH(v, 3) result[v] += x[j][v];
    };
    const auto keep = [&](int, int j, const double *value) { std::copy_n(value, 3, x[j]); };
    Queue(nullptr).sweep_lines<3>(0, 1, DEPTH, false, forwards, keep);
    Queue(nullptr).sweep_lines<3>(0, 1, DEPTH, true, backwards, keep);
    for (int j = 0; j < DEPTH; ++j)
        EACH(v, 3) assert_near(x[j][v], exact[j][v], 1e-12);
}

// -x'' = b with x = 0 at both ends: Gauss-Seidel, full weighting and linear interpolation.
struct Poisson1d {
    std::vector<std::vector<double>> x, b;

    explicit Poisson1d(int intervals)
    {
        for (; intervals >= 2; intervals /= 2)
            x.emplace_back(intervals + 1), b.emplace_back(intervals + 1);
    }

    double residual(int l, size_t i) const
    {
        return b[l][i] + x[l][i - 1] - 2 * x[l][i] + x[l][i + 1];
    }
    int level_count() const { return int(x.size()); }
    void presmooth(int l) { std::fill(x[l].begin(), x[l].end(), 0), postsmooth(l); }

    void restrict_residual(int l)
    {
        for (size_t i = 2; i + 1 < x[l].size(); i += 2)
            b[l + 1][i / 2] = residual(l, i - 1) + 2 * residual(l, i) + residual(l, i + 1);
    }

    void prolong(int l)
    {
        for (size_t i = 1; i + 1 < x[l].size(); ++i)
            x[l][i] += (x[l + 1][i / 2] + x[l + 1][(i + 1) / 2]) / 2;
    }

    void postsmooth(int l)
    {
        for (size_t i = 1; i + 1 < x[l].size(); ++i) x[l][i] += residual(l, i) / 2;
    }
};

TEST(a_cycle_cuts_the_residual_fivefold_on_any_grid)
{
    for (const int intervals : {16, 256, 4096}) {
        Poisson1d problem(intervals);
        std::vector<double> &b = problem.b[0];
        const auto norm = [&] {
            double sum = 0;
            for (const double each : b) sum += each * each;
            return std::sqrt(sum);
        };
        for (int i = 1; i < intervals; ++i) b[i] = uniform(0, 1);
        const double first = norm();
        for (int cycle = 0; cycle < 8; ++cycle) {
            multigrid_cycle(problem);
            for (int i = 1; i < intervals; ++i) b[i] = problem.residual(0, i);
        }
        assert_true(norm() < std::pow(0.2, 8) * first);
    }
}

TEST(the_piv_solver_recovers_a_random_field_in_few_iterations_on_any_grid)
{
    for (const int n : {13, 100}) {
        Queue queue(nullptr);
        const piv::Lattice lattice = {n, n, whole_slices(n), 1};
        const auto field = [&] { return lattice.allocate(queue); };
        const piv::Links links = piv::Links::allocate(queue, lattice, true);
        real *exact = field();
        for (int row = 0; row < n; ++row)
            for (int column = 0; column < n; ++column) {
                const int i = lattice.index(0, row, column);
                links.east[i] = column + 1 < n, links.north[i] = row + 1 < n;
                links.dirichlet[i] = column == 0, exact[i] = uniform(0, 1);
            }
        piv::Multigrid multigrid(queue, lattice, links, 1, 0);
        multigrid.coarsen();
        const ConjugateGradients cg = {field(), field(), field(), multigrid.finest().source};
        for (int i = 0; i < lattice.count(); ++i) cg.r[i] = links.apply(exact, i);
        PivProblem problem = {};
        problem.tolerance = 1e-9, problem.most_iterations = 20;
        piv::Progress progress;
        iterate(queue, multigrid, cg, problem, progress);
        assert_true(progress.converged);
        for (int i = 0; i < lattice.count(); ++i) assert_near(cg.x[i], exact[i], 1e-6);
    }
}

int main()
{
    const CMUnitTest tests[] = {
        cmocka_unit_test(the_line_solve_is_exact_for_a_block_tridiagonal_system),
        cmocka_unit_test(a_cycle_cuts_the_residual_fivefold_on_any_grid),
        cmocka_unit_test(the_piv_solver_recovers_a_random_field_in_few_iterations_on_any_grid),
    };
    return cmocka_run_group_tests(tests, nullptr, nullptr);
}
