/* What the tests share. They run from the project's root, and under sanitizers in one process. */
#ifndef MSS_TESTS_SUPPORT_H
#define MSS_TESTS_SUPPORT_H

#include "base/arena.h"
#include "base/text.h"

#include <check.h>
#include <math.h>
#include <stdlib.h>
#include <string.h>

/* Defines a test that the runner finds by itself, and runs for each `item` below `count`. */
#define TEST_EACH(name, count)                                                                     \
    static void name##_body(size_t item);                                                          \
    START_TEST(name) {                                                                             \
        name##_body((size_t)_i);                                                                   \
    }                                                                                              \
    END_TEST                                                                                       \
    __attribute__((constructor)) static void name##_register(void) {                               \
        register_test(__FILE__, name, count);                                                      \
    }                                                                                              \
    static void name##_body(size_t item __attribute__((unused)))
#define TEST(name) TEST_EACH(name, 1)

void register_test(const char *file, const TTest *test, size_t count);

/* Memory, studies, tables and files from here last until the test ends. */
extern Arena test_arena;
extern mss_error test_error;
void clean_up(void);

#define FORMAT(...) ((const char *)arena_format(&test_arena, __VA_ARGS__))
#define LIST(...) ((const char *const[]){__VA_ARGS__, NULL})
#define OPTIONS(...) (&(mss_options){.size = sizeof(mss_options), __VA_ARGS__})
#define SCHEMES(...) OPTIONS(.schemes = LIST(__VA_ARGS__))

#define SUCCEEDS(call) ck_assert_msg((call) == MSS_OK, "%s", test_error.message)

/* Relative to the expected value. */
#define ASSERT_CLOSE(found, expected, tolerance)                                                   \
    assert_close(found, expected, (tolerance)*fabs((double)(expected)), __FILE__, __LINE__)
#define ASSERT_NEAR(found, expected, distance)                                                     \
    assert_close(found, expected, distance, __FILE__, __LINE__)
#define ASSERT_CONTAINS(text, part) assert_contains(text, part, __FILE__, __LINE__)

/* An infinity is close only to itself. NaN is close to nothing, and no distance is infinite. */
bool is_within(double found, double expected, double distance);
void assert_close(double found, double expected, double distance, const char *file, int line);
void assert_contains(const char *text, const char *part, const char *file, int line);

/* A study is its text, or the path of a .yaml file. */
mss_study *study_of(const char *study);
mss_table *table_of(mss_job *job, const mss_study *study, const mss_options *options);
mss_table *run(mss_job *job, const char *study, const mss_options *options);

/* The message of a study or a job that must fail with the status. */
const char *failure(mss_job *job, const char *study, const mss_options *options, mss_status status);

/* For loops, which would pass on an empty table. It fails on one, as the next three do on a cell
 * that is not there. */
size_t rows_of(const mss_table *table);
double number(const mss_table *table, size_t row, const char *heading);
const char *word(const mss_table *table, size_t row, const char *heading);
double last_number(const mss_table *table, const char *heading);

/* All notes of a kind, as one text. */
const char *notes(const mss_table *table, mss_note kind);

double radius_of(const char *study, const char *scheme);

/* One of the paper's two test equations, with step 1. */
const char *paper_study(const char *equation, double lambda, double coupling, double sigma2);

/* A file of tests/reference, without its heading. */
typedef struct Reference {
    const char *cells[128][8];
    size_t rows;
} Reference;
const Reference *reference(const char *name);
static inline double value_of(const char *cell) {
    return strtod(cell, NULL);
}

/* Seeded, and the same everywhere. */
void seed_random(uint64_t seed);
double random_between(double low, double high);
double *random_matrix(size_t n, double size);
const char *matrix_text(size_t n, const double *matrix);

/* Returns the path. */
const char *temporary_file(const char *name, const void *bytes, size_t length);
const char *temporary_text(const char *name, const char *text);
const char *contents_of(const char *path);

/* The catalogue's schemes, in each form that they have: plain, -dsl and -fsl. */
size_t scheme_form_count(void);
const char *scheme_form(size_t index);
const struct Definition *scheme_form_definition(size_t index);

#endif
