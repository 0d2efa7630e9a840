/* msstab: mean-square stability of numerical schemes for stochastic differential equations.
 *
 * A study holds the equation  dX = (A0 X + g0(t, X)) dt + sum of (Am X + gm(t, X)) dWm  and what
 * to do with it. A job takes a study and returns a table.
 *
 * No function prints, exits or aborts. Any number of threads may run jobs at once, also on one
 * study, as long as none changes that study meanwhile. Arguments are copied, never kept. */
#ifndef MSSTAB_MSSTAB_H
#define MSSTAB_MSSTAB_H

#include <stddef.h>
#include <stdint.h>
#include <stdio.h>

#ifdef __cplusplus
extern "C" {
#endif

#define MSS_VERSION "1.0.0"

#if defined(__GNUC__)
#define MSS_API __attribute__((visibility("default")))
#else
#define MSS_API
#endif

/* The version of the library that is running, as "major.minor.patch". */
MSS_API const char *mss_version(void);

/* Errors */

/* Later releases may add values: treat anything but MSS_OK as a failure. */
typedef enum mss_status {
    MSS_OK = 0,
    MSS_BAD_INPUT = 1,
    MSS_NO_CONVERGENCE = 2,
    MSS_OVERFLOW = 3,
    MSS_NO_MEMORY = 4,
    MSS_WRITE_FAILED = 5,
    MSS_NO_GNUPLOT = 6,
    MSS_CANCELLED = 7
} mss_status;

/* Receives the cause of a failure, in UTF-8. Every function accepts NULL in its place. */
typedef struct mss_error {
    char message[1024];
} mss_error;

/* Studies */

typedef struct mss_study mss_study;

typedef enum mss_part { MSS_LINEAR = 0, MSS_REST = 1 } mss_part;

/* Writes g(t, x) to `out` (d values), or its Jacobian (d rows of d). It is called from several
 * threads at once. A value that is not finite counts as a path that blew up. */
typedef void mss_function(double t, const double *x, double *out, void *context);

/* These three hand over a study that the caller frees; after a failure it is NULL.
 * A created study is the Ito equation dX = 0. Parsed text is that of a study file. */
MSS_API mss_status mss_study_create(size_t dimension, size_t noises, mss_study **study,
                                    mss_error *error);
MSS_API mss_status mss_study_load(const char *path, mss_study **study, mss_error *error);
MSS_API mss_status mss_study_parse(const char *text, mss_study **study, mss_error *error);

/* Accepts NULL. */
MSS_API void mss_study_free(mss_study *study);

/* Adds top-level keys or replaces them whole, as in "calculus: stratonovich"; to change one
 * parameter, use the options' `settings`. This and the next three leave the study as it was when
 * they fail. */
MSS_API mss_status mss_study_update(mss_study *study, const char *text, mss_error *error);

/* Replaces one matrix of a term: 0 is the drift, 1 the first noise. The arrays hold d rows of d,
 * and `imaginary` may be NULL. */
MSS_API mss_status mss_study_set_matrix(mss_study *study, size_t term, mss_part part,
                                        const double *real, const double *imaginary,
                                        mss_error *error);

/* The same from `count` entries in any order, as in SciPy's COO format: rows and columns count from
 * 0, and repeated ones add up. */
MSS_API mss_status mss_study_set_sparse(mss_study *study, size_t term, mss_part part, size_t count,
                                        const size_t *rows, const size_t *columns,
                                        const double *real, const double *imaginary,
                                        mss_error *error);

/* Replaces the function of a term. Stability, implicit schemes and a change of calculus need the
 * `jacobian`; otherwise it may be NULL. `context` must live as long as the study. */
MSS_API mss_status mss_study_set_function(mss_study *study, size_t term, mss_function *function,
                                          mss_function *jacobian, void *context, mss_error *error);

/* Options */

typedef enum mss_estimator { MSS_RESAMPLED = 1, MSS_PLAIN = 2 } mss_estimator;
typedef enum mss_error_kind { MSS_STRONG = 1, MSS_WEAK = 2 } mss_error_kind;

/* Told the fraction done, on the thread that started the job. Nonzero cancels the job. */
typedef int mss_progress(double fraction, void *context);

/* Start from MSS_OPTIONS, or from zeros with `size` set. Zero and NULL mean the study's value or
 * the default, and a job ignores what does not concern it. Lists end with NULL. Later releases
 * add fields at the end. */
typedef struct mss_options {
    size_t size;                     /* sizeof(mss_options) */
    const char *const *schemes;      /* such as "platen-dsl" or "theta-maruyama:theta=0.5" */
    const char *const *scheme_files; /* besides the study's own */
    const char *const *settings;     /* "NAME=EXPRESSION", for parameters and `step` */
    size_t threads;                  /* default: every core */
    mss_progress *progress;
    void *progress_context;

    size_t grid_x, grid_y;     /* grid: points along each axis */
    size_t resolution;         /* boundary, steps: how fine the search is */
    double step_from, step_to; /* steps: the range to search */
    double rate_error;         /* steps: the fraction by which the rate may be off */

    uint64_t paths;
    const uint64_t *seed;
    double time;
    uint64_t every;         /* moments, expect, simulate: keep every so many steps */
    size_t sample;          /* verify: points on either side of each boundary */
    int with_region;        /* verify: nonzero to find the region too, for a figure */
    int estimator;          /* moments: an mss_estimator */
    int kind;               /* converge: an mss_error_kind */
    const char *checkpoint; /* moments, expect, verify, converge: the file to resume and save */

    /* Where the table will be saved or plotted. The job does not write them, but fails before its
     * work if one cannot be written, or would replace another or a file that the job reads. */
    const char *const *outputs;

    const char *folder;  /* run: where to write */
    const char *figures; /* run: their endings, with commas; default "svg,png,pdf" */

    uint64_t by_paths; /* steps: nonzero to find up to which step no path blows up */

    /* radius, grid, boundary, steps, verify: each P for which to follow E|Y|^P; default 2 */
    const double *moments;
    size_t moment_count;

    uint64_t prove;          /* radius: nonzero to add an enclosure that is proved */
    uint64_t latex;          /* analyse: nonzero for formulas in LaTeX */
    const char *certificate; /* analyse: the file for what Z3 was asked, in SMT-LIB */
    double time_limit;       /* analyse: seconds for each question to Z3 */

    uint64_t plot_rate; /* grid: nonzero for a figure of the rate, in place of the radius */
} mss_options;

#ifdef __cplusplus
/* Only for MSS_OPTIONS: C++ has no compound literals. */
inline mss_options mss_options_for_cplusplus() {
    mss_options options = mss_options();
    options.size = sizeof options;
    return options;
}
#define MSS_OPTIONS (mss_options_for_cplusplus())
#else
#define MSS_OPTIONS ((mss_options){.size = sizeof(mss_options)})
#endif

/* Jobs: the commands of the same names, with the same columns. `options` may be NULL. Each hands
 * over a table that the caller frees; after a failure it is NULL. An unstable scheme is a result,
 * not a failure. */

typedef struct mss_table mss_table;

typedef mss_status mss_job(const mss_study *study, const mss_options *options, mss_table **table,
                           mss_error *error);

MSS_API mss_job mss_radius;
MSS_API mss_job mss_matrix;
MSS_API mss_job mss_grid;
MSS_API mss_job mss_boundary;
MSS_API mss_job mss_steps;
MSS_API mss_job mss_moments;
MSS_API mss_job mss_expect;
MSS_API mss_job mss_verify;
MSS_API mss_job mss_simulate;
MSS_API mss_job mss_converge;

/* Writes all that the study asks for into the options' `folder`; the table names the files. Unlike
 * the others it may hand over a table after a failure too, with the warnings so far. */
MSS_API mss_job mss_run;

/* Exact facts on the options' `schemes`; without those, on the study's or else on those of the
 * `scheme_files`. The study may be NULL. This job and `prove` use FLINT, which is the one part that
 * ends the process if memory runs out. */
MSS_API mss_job mss_analyse;

/* The catalogue, with the options' `scheme_files`. Given a `name`, the table has instead one cell:
 * the text of a scheme file for that scheme. */
MSS_API mss_status mss_schemes(const char *name, const mss_options *options, mss_table **table,
                               mss_error *error);

/* Tables */

typedef enum mss_format { MSS_CSV = 0, MSS_JSON = 1, MSS_TEXT = 2, MSS_NPY = 3 } mss_format;
typedef enum mss_note { MSS_WARNING = 0, MSS_FINDING = 1 } mss_note;

/* Accepts NULL. Strings from a table live as long as it does. */
MSS_API void mss_table_free(mss_table *table);

MSS_API size_t mss_table_rows(const mss_table *table);
MSS_API size_t mss_table_columns(const mss_table *table);

/* NULL past the last column. */
MSS_API const char *mss_table_heading(const mss_table *table, size_t column);

/* NaN for a cell that is empty, holds text or is not in the table. Of a complex cell, the first
 * gives the real part. */
MSS_API double mss_table_number(const mss_table *table, size_t row, size_t column);
MSS_API double mss_table_imaginary(const mss_table *table, size_t row, size_t column);

/* NULL for a cell that holds no text. */
MSS_API const char *mss_table_text(const mss_table *table, size_t row, size_t column);

/* A whole column, as the three above give its cells. Each array has room for all rows;
 * `imaginary` may be NULL. */
MSS_API mss_status mss_table_numbers(const mss_table *table, size_t column, double *real,
                                     double *imaginary, mss_error *error);
MSS_API mss_status mss_table_texts(const mss_table *table, size_t column, const char **texts,
                                   mss_error *error);

/* Nonzero if simulation contradicted a radius. */
MSS_API int mss_table_contradicted(const mss_table *table);

/* Warnings qualify the numbers and should be shown; findings sum them up. NULL past the last. */
MSS_API const char *mss_table_note(const mss_table *table, mss_note kind, size_t index);

MSS_API mss_status mss_table_write(const mss_table *table, mss_format format, FILE *stream,
                                   mss_error *error);

/* These two replace `path` whole or not at all, and refuse a file that the table's job read: its
 * study, matrices, schemes or checkpoint. A figure is drawn by gnuplot, as svg, png, pdf or tex by
 * the ending of `path`; the ending gp gives its script. */
MSS_API mss_status mss_table_save(const mss_table *table, mss_format format, const char *path,
                                  mss_error *error);
MSS_API mss_status mss_table_plot(const mss_table *table, const char *path, mss_error *error);

/* For front ends */

/* Hands over what is needed to draw a table over its study's region, as a table with the columns
 * part, name, label, from, to, scale and latex. The parts are "x", "y", and a "panel" for each
 * value, which is its `from`; there are none without a region. `latex` is empty for a plain label.
 */
MSS_API mss_status mss_table_window(const mss_table *table, mss_table **window, mss_error *error);

/* The value of a real expression without parameters, such as "2^-8". */
MSS_API mss_status mss_evaluate(const char *expression, double *value, mss_error *error);

/* The entry of `known`, which ends with NULL, that a mistyped word may mean; else NULL. */
MSS_API const char *mss_suggest(const char *word, const char *const *known);

/* Writes a file whole or not at all, and refuses to replace one that holds other text. */
MSS_API mss_status mss_text_save(const char *text, const char *path, mss_error *error);

/* For a signal handler that means to end the process: all writing of files gives up, for good.
 * Nonzero while temporary files remain; ask again shortly. To cancel one job, use `progress`. */
MSS_API int mss_interrupt(void);

/* Gives every process the bitwise or of all processes' `count` words of 64 bits, in place. */
typedef void mss_reduce(void *words, size_t count, void *context);

/* Shares all later jobs among `size` processes, as under MPI. Each calls this once, before any job,
 * and then runs the same jobs, one at a time. Rank 0 writes the files. `context` is kept. */
MSS_API mss_status mss_cluster_join(size_t rank, size_t size, mss_reduce *reduce, void *context,
                                    mss_error *error);

#ifdef __cplusplus
}
#endif

#endif
