#include "check.h"
#include "core/groups.h"

#include <omp.h>

static void groups_keep_their_items_in_order_on_any_number_of_threads(void **state)
{
    (void)state;
    enum { ITEMS = 3 * WORTH_SHARING };
    uint64_t seed = 1;
    const int before = omp_get_max_threads();
    for (int threads = 1, count = 2; threads <= 5; ++threads, count *= 11) {
        SCRATCH(scratch);
        int *group_of = arena_allocate(&scratch, ITEMS, sizeof *group_of), grouped = 0;
        for (int i = 0; i < ITEMS; ++i) {
            const double place = (double)i / ITEMS + random_between(&seed, -0.1, 0);
            grouped += (group_of[i] = (int)floor(place * count)) >= 0;
        }
        Groups groups;
        omp_set_num_threads(threads);
        OK(groups_build(group_of, ITEMS, count, &groups, &scratch, &run));
        assert_int_equal(groups.start[count], grouped);
        for (int g = 0; g < count; ++g)
            for (int k = 0; k < group_size(&groups, g); ++k) {
                const int *item = group_items(&groups, g) + k;
                assert_true(group_of[*item] == g && (!k || item[-1] < *item));
            }
    }
    omp_set_num_threads(before);
}

static void an_array_keeps_its_values_however_it_is_paged_out(void **state)
{
    (void)state;
    enum { COUNT = 1000003 };
    const char *folders[] = {NULL, "no/such/folder", ".", "."};
    SCRATCH(scratch);
    int *values = arena_allocate(&scratch, COUNT, sizeof *values);
    for (int k = 0; k < COUNT_OF(folders); ++k) {
        for (int i = 0; i < COUNT; ++i) values[i] += i;
        arena_page_out(&scratch, k % 2 ? values : NULL, folders[k]);
        int wrong = 0;
        for (int i = 0; i < COUNT; ++i) wrong += values[i] != (k + 1) * i;
        assert_int_equal(wrong, 0);
    }
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(groups_keep_their_items_in_order_on_any_number_of_threads),
        cmocka_unit_test(an_array_keeps_its_values_however_it_is_paged_out),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
