/* The radii of the paper's non-normal equation, without a study file.
 * Build it with:  cc example.c $(pkg-config --cflags --libs msstab) */
#include <msstab/msstab.h>

int main(void) {
    const double sigma = 1.5811388300841898; /* the root of 2.5 */
    const double drift[] = {-1, 1, 0, -1}, noise[] = {0, sigma, -sigma, 0};
    mss_options options = MSS_OPTIONS;
    options.schemes = (const char *[]){"exact", "em-dsl", "platen-dsl", NULL};
    options.settings = (const char *[]){"step=1", NULL};

    mss_study *study = NULL;
    mss_table *table = NULL;
    mss_error error;
    const int failed = mss_study_create(2, 1, &study, &error) != MSS_OK ||
                       mss_study_set_matrix(study, 0, MSS_LINEAR, drift, NULL, &error) != MSS_OK ||
                       mss_study_set_matrix(study, 1, MSS_LINEAR, noise, NULL, &error) != MSS_OK ||
                       mss_radius(study, &options, &table, &error) != MSS_OK;
    if (failed)
        fprintf(stderr, "%s\n", error.message);

    /* The columns are scheme, step, radius, rate and verdict. */
    for (size_t row = 0; row < mss_table_rows(table); row++)
        printf("%s %f %s\n", mss_table_text(table, row, 0), mss_table_number(table, row, 2),
               mss_table_text(table, row, 4));
    for (size_t k = 0; mss_table_note(table, MSS_WARNING, k); k++)
        fprintf(stderr, "warning: %s\n", mss_table_note(table, MSS_WARNING, k));
    mss_table_free(table);
    mss_study_free(study);
    return failed;
}
