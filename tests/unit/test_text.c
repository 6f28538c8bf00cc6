#include "check.h"
#include "io/text/csv.h"
#include "io/text/row.h"
#include "io/text/text.h"

#include <string.h>

TEST(rows_read_the_same_however_they_are_saved)
{
    const char *rows[] = {"0.5 -0.25",         "0.5,-0.25",         "0.5, -0.25,",
                          "0.5\t-.25",         "0,5;-0,25",         "0,5 -0,25",
                          "0,5\t-0,25",        "\"0,5\",\"-0,25\"", "5D-1 -2.5d-01",
                          "\"0.5\";\"-0.25\"", "+0.5 ; -25E-2",     "0.5\u00a0\u22120.25"};
    for (int i = 0; i < COUNT_OF(rows); ++i) {
        double numbers[2] = {0};
        if (line_numbers(rows[i], numbers, 2) != 2 || numbers[0] != 0.5 || numbers[1] != -0.25)
            fail_msg("%s", rows[i]);
    }
}

TEST(a_comma_between_whole_numbers_separates_them)
{
    double numbers[2];
    assert_int_equal(line_numbers("1,0", numbers, 2), 2);
    assert_int_equal(line_numbers("1, 0", numbers, 2), 2);
}

TEST(words_and_empty_cells_are_not_numbers)
{
    const char *rows[] = {"NACA 0012", "0.5 0.1x", "0.5,,0.1", "1.2.3 4", "1,000;0.5", "\"0.5 0.1"};
    double numbers[2];
    for (int i = 0; i < COUNT_OF(rows); ++i)
        assert_int_equal(line_numbers(rows[i], numbers, 2), -1);
}

TEST(stray_bytes_become_latin_1)
{
    SCRATCH(scratch);
    assert_string_equal(as_utf8(&scratch, "G\xf6ttingen \u98a8\xe9"),
                        "G\u00f6ttingen \u98a8\u00e9");
}

TEST(csv_numbers_read_back_to_nine_digits)
{
    uint64_t seed = 4;
    for (int trial = 0; trial < 20000; ++trial) {
        const double decade = pow(10, floor(random_between(&seed, -8, 11)));
        const double number =
            decade * (trial % 3 ? random_between(&seed, -10, 10) : 1 - 1e-11 * (trial % 2));
        char text[64] = "";
        Output csv = {.stream = fmemopen(text, sizeof text, "w")};
        csv_row(&csv, &number, 1);
        fclose(csv.stream);
        text[strcspn(text, "\n")] = '\0';
        double read = NAN;
        assert_int_equal(line_numbers(text, &read, 1), 1);
        assert_near(read, strtod(text, NULL), 0);
        assert_near(read, number, 5.1e-9 * fabs(number));
    }
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(rows_read_the_same_however_they_are_saved),
        cmocka_unit_test(a_comma_between_whole_numbers_separates_them),
        cmocka_unit_test(words_and_empty_cells_are_not_numbers),
        cmocka_unit_test(stray_bytes_become_latin_1),
        cmocka_unit_test(csv_numbers_read_back_to_nine_digits),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
