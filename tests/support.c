#include "support.h"

#include "base/file.h"
#include "study/catalogue.h"

#include <ftw.h>

Arena test_arena;
mss_error test_error;

static mss_study **studies;
static mss_table **tables;
static size_t study_count, table_count;
static char folder[64];
static uint64_t random_state = 1;

static int remove_entry(const char *path, const struct stat *facts, int kind, struct FTW *place) {
    (void)facts, (void)kind, (void)place;
    return remove(path);
}

void clean_up(void) {
    while (study_count > 0)
        mss_study_free(studies[--study_count]);
    while (table_count > 0)
        mss_table_free(tables[--table_count]);
    if (folder[0])
        nftw(folder, remove_entry, 8, FTW_DEPTH | FTW_PHYS);
    folder[0] = '\0';
    studies = NULL;
    tables = NULL;
    arena_free(&test_arena);
    random_state = 1; /* so that a test draws the same numbers with and without forking */
}

bool is_within(double found, double expected, double distance) {
    return isinf(expected) ? found == expected
                           : isfinite(distance) && fabs(found - expected) <= distance;
}

void assert_close(double found, double expected, double distance, const char *file, int line) {
    if (!is_within(found, expected, distance))
        ck_abort_msg("%s:%d: found %.17g, expected %.17g within %g", file, line, found, expected,
                     distance);
}

void assert_contains(const char *text, const char *part, const char *file, int line) {
    if (!*part || !strstr(text, part))
        ck_abort_msg("%s:%d: '%.1500s' lacks '%s'", file, line, text, part);
}

static mss_status open_study(const char *study, mss_study **opened) {
    const bool is_path = !strchr(study, ':') && strcmp(path_ending(study), "yaml") == 0;
    const mss_status status =
        (is_path ? mss_study_load : mss_study_parse)(study, opened, &test_error);
    if (GROW(&test_arena, mss_study *, studies, study_count))
        studies[study_count++] = *opened;
    return status;
}

mss_study *study_of(const char *study) {
    mss_study *opened = NULL;
    ck_assert_msg(open_study(study, &opened) == MSS_OK, "%s", test_error.message);
    return opened;
}

mss_table *table_of(mss_job *job, const mss_study *study, const mss_options *options) {
    mss_table *table = NULL;
    SUCCEEDS(job(study, options, &table, &test_error));
    if (GROW(&test_arena, mss_table *, tables, table_count))
        tables[table_count++] = table;
    return table;
}

mss_table *run(mss_job *job, const char *study, const mss_options *options) {
    return table_of(job, study_of(study), options);
}

const char *failure(mss_job *job, const char *study, const mss_options *options,
                    mss_status status) {
    mss_study *opened = NULL;
    mss_table *table = NULL;
    mss_status found = open_study(study, &opened);
    if (found == MSS_OK)
        found = job(opened, options, &table, &test_error);
    ck_assert_msg(found == status && !table, "status %d instead of %d for %.200s: %s", found,
                  status, study, test_error.message);
    return FORMAT("%s", test_error.message);
}

size_t rows_of(const mss_table *table) {
    if (mss_table_rows(table) == 0)
        ck_abort_msg("the table is empty");
    return mss_table_rows(table);
}

/* A row past the end would read as NaN, and pass for an empty cell. */
static size_t column_of(const mss_table *table, size_t row, const char *heading) {
    if (row >= mss_table_rows(table))
        ck_abort_msg("no row %zu for '%s'", row, heading);
    for (size_t column = 0; column < mss_table_columns(table); column++)
        if (strcmp(mss_table_heading(table, column), heading) == 0)
            return column;
    ck_abort_msg("no column '%s'", heading);
    return 0;
}

double number(const mss_table *table, size_t row, const char *heading) {
    return mss_table_number(table, row, column_of(table, row, heading));
}

const char *word(const mss_table *table, size_t row, const char *heading) {
    const char *text = mss_table_text(table, row, column_of(table, row, heading));
    if (!text)
        ck_abort_msg("no text in row %zu of '%s'", row, heading);
    return text;
}

double last_number(const mss_table *table, const char *heading) {
    return number(table, rows_of(table) - 1, heading);
}

const char *notes(const mss_table *table, mss_note kind) {
    const char *all = "";
    for (size_t k = 0; mss_table_note(table, kind, k); k++)
        all = FORMAT("%s%s\n", all, mss_table_note(table, kind, k));
    return all;
}

double radius_of(const char *study, const char *scheme) {
    return number(run(mss_radius, study, SCHEMES(scheme)), 0, "radius");
}

const char *paper_study(const char *equation, double lambda, double coupling, double sigma2) {
    return FORMAT("parameters: {lambda: %.17g, c: %.17g, sigma2: %.17g}\ndrift: [[lambda, c], [%s, "
                  "lambda]]\nnoise: [[[0, sqrt(sigma2)], [-sqrt(sigma2), 0]]]\n",
                  lambda, coupling, sigma2, strcmp(equation, "oscillator") == 0 ? "-c" : "0");
}

const char *contents_of(const char *path) {
    Text text = {0};
    SUCCEEDS(file_read(path, 64, &text, &test_error));
    const char *copy = arena_substring(&test_arena, text.bytes, text.length);
    text_free(&text);
    return copy;
}

const Reference *reference(const char *name) {
    Reference *table = NEW(&test_arena, Reference, 1);
    char *rest = (char *)contents_of(FORMAT("tests/reference/%s.csv", name));
    strsep(&rest, "\n");
    for (char *line = NULL; (line = strsep(&rest, "\n")) && *line; table->rows++)
        for (size_t k = 0; line; k++)
            table->cells[table->rows][k] = strsep(&line, ",");
    ck_assert_uint_gt(table->rows, 0);
    return table;
}

void seed_random(uint64_t seed) {
    random_state = seed * 1000003 + 1;
}

/* SplitMix64. */
double random_between(double low, double high) {
    uint64_t z = random_state += UINT64_C(0x9e3779b97f4a7c15);
    z = (z ^ z >> 30) * UINT64_C(0xbf58476d1ce4e5b9);
    z = (z ^ z >> 27) * UINT64_C(0x94d049bb133111eb);
    return low + (high - low) * (double)((z ^ z >> 31) >> 11) * 0x1p-53;
}

double *random_matrix(size_t n, double size) {
    double *matrix = NEW(&test_arena, double, n *n);
    for (size_t k = 0; k < n * n; k++)
        matrix[k] = random_between(-size, size);
    return matrix;
}

const char *matrix_text(size_t n, const double *matrix) {
    Text text = {0};
    for (size_t k = 0; k < n * n; k++)
        text_add(&text, "%s%.17g%s", k % n == 0 ? "[" : "", matrix[k],
                 (k + 1) % n     ? ", "
                 : k + 1 < n * n ? "], "
                                 : "]");
    const char *kept = FORMAT("[%s]", text.bytes);
    text_free(&text);
    return kept;
}

const char *temporary_file(const char *name, const void *bytes, size_t length) {
    if (!folder[0]) {
        format_into(folder, sizeof folder, "/tmp/msstab-test-XXXXXX");
        ck_assert(mkdtemp(folder) != NULL);
    }
    const char *path = FORMAT("%s/%s", folder, name);
    SUCCEEDS(file_replace_with_text(path, &(Text){.bytes = (char *)bytes, .length = length},
                                    &test_error));
    return path;
}

const char *temporary_text(const char *name, const char *text) {
    return temporary_file(name, text, strlen(text));
}

static bool lacks_form(const char *name, Lawson form) {
    static const char *const without_any[] = {"setd1", "imex-euler", "balanced"},
                             *const without_full[] = {"ab2", "am2", "bdf2"};
    for (size_t k = 0; k < COUNT(without_any); k++)
        if ((form != PLAIN && strcmp(name, without_any[k]) == 0) ||
            (form == FULL_LAWSON && strcmp(name, without_full[k]) == 0))
            return true;
    return false;
}

/* Returns how many forms it has passed. */
static size_t find_form(Arena *arena, size_t index, const Definition **entry, Lawson *form) {
    size_t count = 0;
    for (size_t k = 0; catalogue_entry(arena, k, entry, NULL) == MSS_OK && *entry; k++)
        for (*form = PLAIN; *form <= FULL_LAWSON; ++*form)
            if (!lacks_form((*entry)->name, *form) && count++ == index)
                return count;
    return count;
}

size_t scheme_form_count(void) {
    Arena arena = {0};
    const size_t count = find_form(&arena, SIZE_MAX, &(const Definition *){0}, &(Lawson){0});
    arena_free(&arena);
    return count;
}

const Definition *scheme_form_definition(size_t index) {
    const Definition *entry = NULL;
    find_form(&test_arena, index, &entry, &(Lawson){0});
    return entry;
}

const char *scheme_form(size_t index) {
    static const char *const suffixes[] = {"", "-dsl", "-fsl"};
    const Definition *entry = NULL;
    Lawson form = PLAIN;
    find_form(&test_arena, index, &entry, &form);
    if (!entry || form > FULL_LAWSON)
        abort();
    return FORMAT("%s%s", entry->name, suffixes[form]);
}
