#include "linalg/sparse_lu.h"

#include "base/library.h"

#include <limits.h>
#include <math.h>
#include <string.h>
#include <suitesparse/klu.h>

static struct {
    FUNCTION_POINTER(klu_defaults);
    FUNCTION_POINTER(klu_analyze);
    FUNCTION_POINTER(klu_factor);
    FUNCTION_POINTER(klu_extract);
    FUNCTION_POINTER(klu_free_symbolic);
    FUNCTION_POINTER(klu_free_numeric);
} klu;

static const Symbol SYMBOLS[] = {SYMBOL(klu, klu_defaults),      SYMBOL(klu, klu_analyze),
                                 SYMBOL(klu, klu_factor),        SYMBOL(klu, klu_extract),
                                 SYMBOL(klu, klu_free_symbolic), SYMBOL(klu, klu_free_numeric)};

/* Only the release whose structs the header has. */
#define QUOTED(number) #number
#define FILE_OF(version) "libklu.so." QUOTED(version)
static Library library = {.name = "KLU",
                          .package = "libsuitesparse-dev",
                          .files = {FILE_OF(KLU_MAIN_VERSION)},
                          .symbols = SYMBOLS,
                          .symbol_count = COUNT(SYMBOLS)};

/* A diagonal pivot, which keeps the fill low, is taken unless it is below this part of the largest.
 * KLU's own 0.001 lets rounding grow where a drift's advection outweighs its diffusion. */
static const double PIVOT_THRESHOLD = 0.1;

static mss_status failure(const klu_common *common, mss_error *error) {
    return common->status == KLU_SINGULAR
               ? FAIL(
                     error, MSS_OVERFLOW,
                     "a matrix that the scheme inverts is singular at this step; take another step")
               : FAIL(error, MSS_NO_MEMORY, "out of memory for a sparse LU");
}

static void take_off_diagonal(const int *starts, Sparse *a, double *reciprocals) {
    size_t count = 0;
    for (size_t row = 0; row < a->n; row++) {
        for (size_t k = (size_t)starts[row]; k < (size_t)starts[row + 1]; k++) {
            if (a->column[k] == row && reciprocals)
                reciprocals[row] = 1 / a->value[k];
            if (a->column[k] == row)
                continue;
            a->column[count] = a->column[k];
            a->value[count++] = a->value[k];
        }
        a->start[row + 1] = count;
    }
}

/* KLU reads by columns, so it has factored the transpose, and its L and U swap their parts. */
static mss_status extract(Arena *arena, size_t n, klu_symbolic *symbolic, klu_numeric *numeric,
                          klu_common *common, SparseLu *lu, mss_error *error) {
    int *starts = NEW(arena, int, 2 * n + 2);
    lu->rows = NEW(arena, int, n);
    lu->columns = NEW(arena, int, n);
    lu->reciprocals = NEW(arena, double, n);
    if (!starts || !lu->rows || !lu->columns || !lu->reciprocals)
        return NO_MEMORY(error);
    TRY(sparse_create(arena, n, (size_t)numeric->unz, &lu->lower, error));
    TRY(sparse_create(arena, n, (size_t)numeric->lnz, &lu->upper, error));
    if (!klu.klu_extract(numeric, symbolic, starts, (int *)lu->upper.column, lu->upper.value,
                         starts + n + 1, (int *)lu->lower.column, lu->lower.value, NULL, NULL, NULL,
                         lu->columns, lu->rows, NULL, NULL, common))
        return failure(common, error);
    take_off_diagonal(starts, &lu->upper, NULL);
    take_off_diagonal(starts + n + 1, &lu->lower, lu->reciprocals);
    return MSS_OK;
}

mss_status sparse_lu_factor(Arena *arena, const Sparse *a, SparseLu *lu, mss_error *error) {
    const size_t n = a->n;
    if (!library_is_ready(&library))
        return BAD_INPUT(error,
                         "a sparse system takes the library %s, which cannot be loaded; install "
                         "the package %s",
                         library.name, library.package);
    if (!isfinite(vector_largest(a->start[n], a->value)))
        return FAIL(error, MSS_OVERFLOW, "the matrices overflow; rescale the equation");
    int *starts = a->start[n] <= INT_MAX ? NEW(arena, int, n + 1) : NULL;
    if (!starts)
        return NO_MEMORY(error);
    for (size_t row = 0; row <= n; row++)
        starts[row] = (int)a->start[row];
    klu_common common;
    klu.klu_defaults(&common);
    common.btf = common.scale = 0;
    common.tol = PIVOT_THRESHOLD;
    klu_symbolic *symbolic = klu.klu_analyze((int)n, starts, (int *)a->column, &common);
    klu_numeric *numeric =
        symbolic ? klu.klu_factor(starts, (int *)a->column, a->value, symbolic, &common) : NULL;
    const mss_status status = numeric ? extract(arena, n, symbolic, numeric, &common, lu, error)
                                      : failure(&common, error);
    klu.klu_free_numeric(&numeric, &common);
    klu.klu_free_symbolic(&symbolic, &common);
    return status;
}

/* A solve waits for memory. The entries are read in one direction throughout, as the rows are, and
 * asked for this far ahead. */
enum { AHEAD = 256 };

FOR_EACH_WIDTH size_t entry_at(const Sparse *a, size_t row, size_t k, bool rising) {
    const size_t place = rising ? a->start[row] + k : a->start[row + 1] - 1 - k,
                 ahead =
                     rising ? smaller(place + AHEAD, a->start[a->n]) : larger(place, AHEAD) - AHEAD;
    __builtin_prefetch(a->value + ahead);
    __builtin_prefetch(a->column + ahead);
    return place;
}

/* x[row] = scale (from - the row of `a` times x) */
FOR_EACH_WIDTH void substitute(size_t width, const Sparse *a, size_t row, bool rising,
                               const double *from, double scale, double *x) {
    double sum[STRIP];
    memcpy(sum, from, width * sizeof *sum);
    for (size_t done = 0; done < a->start[row + 1] - a->start[row]; done++) {
        const size_t k = entry_at(a, row, done, rising);
#pragma GCC unroll 8
        for (size_t c = 0; c < width; c++)
            sum[c] -= a->value[k] * x[a->column[k] * width + c];
    }
#pragma GCC unroll 8
    for (size_t c = 0; c < width; c++)
        x[row * width + c] = scale * sum[c];
}

FOR_EACH_WIDTH void solve(size_t width, const SparseLu *lu, const double *x, double *out,
                          double *work) {
    const size_t n = lu->lower.n;
    for (size_t i = 0; i < n; i++)
        substitute(width, &lu->lower, i, true, x + (size_t)lu->rows[i] * width, lu->reciprocals[i],
                   work);
    for (size_t i = n; i-- > 0;) {
        substitute(width, &lu->upper, i, false, work + i * width, 1, work);
        memcpy(out + (size_t)lu->columns[i] * width, work + i * width, width * sizeof *out);
    }
}

/* x[row] *= scale, and then x -= the row of `a` times x[row] */
FOR_EACH_WIDTH void eliminate(size_t width, const Sparse *a, size_t row, bool rising, double scale,
                              double *x) {
    double known[STRIP];
    for (size_t c = 0; c < width; c++)
        known[c] = x[row * width + c] *= scale;
    for (size_t done = 0; done < a->start[row + 1] - a->start[row]; done++) {
        const size_t k = entry_at(a, row, done, rising);
        for (size_t c = 0; c < width; c++)
            x[a->column[k] * width + c] -= a->value[k] * known[c];
    }
}

FOR_EACH_WIDTH void solve_transposed(size_t width, const SparseLu *lu, const double *x, double *out,
                                     double *work) {
    const size_t n = lu->lower.n;
    for (size_t i = 0; i < n; i++)
        memcpy(work + i * width, x + (size_t)lu->columns[i] * width, width * sizeof *x);
    for (size_t i = 0; i < n; i++)
        eliminate(width, &lu->upper, i, true, 1, work);
    for (size_t i = n; i-- > 0;) {
        eliminate(width, &lu->lower, i, false, lu->reciprocals[i], work);
        memcpy(out + (size_t)lu->rows[i] * width, work + i * width, width * sizeof *out);
    }
}

void sparse_lu_solve(const SparseLu *lu, bool transpose, size_t width, const double *x, double *out,
                     double *work) {
    if (transpose)
        WITH_WIDTH(width, solve_transposed, lu, x, out, work);
    else
        WITH_WIDTH(width, solve, lu, x, out, work);
}
