/* The public functions that make and change studies. */
#include "base/path.h"
#include "base/sources.h"
#include "study/problem.h"

#include <stdlib.h>
#include <string.h>

/* A mistake in the equation shows at once. The rest waits for a job, whose options may supply the
 * schemes that it names. */
static mss_status validate(mss_study *study, mss_error *error) {
    Arena arena = {0};
    Problem problem;
    const mss_status status = problem_read_equation(&arena, study, &problem, error);
    if (status == MSS_OK) {
        study->dimension = problem.equation.dimension;
        study->noises = wiener_count(&problem.equation);
    }
    arena_free(&arena);
    return status;
}

static mss_status absorb_text(mss_study *study, const char *text, mss_error *error) {
    if (!text)
        return BAD_INPUT(error, "the text is NULL");
    if (strlen(text) > (size_t)MAX_STUDY_MEBIBYTES << 20)
        return BAD_INPUT(error, "the text is longer than the limit of %d MiB", MAX_STUDY_MEBIBYTES);
    Text contents = {0};
    const Value *root = NULL;
    text_add_bytes(&contents, text, strlen(text));
    const mss_status status = document_parse(&study->arena, "study", &contents, &root, error);
    text_free(&contents);
    TRY(status);
    TRY(study_absorb(study, root, error));
    return validate(study, error);
}

static mss_status absorb_file(mss_study *study, const char *path, mss_error *error) {
    if (!path)
        return BAD_INPUT(error, "the path is NULL");
    study->folder = arena_substring(&study->arena, path, (size_t)(path_name(path) - path));
    if (!study->folder)
        return NO_MEMORY(error);
    const Value *root = NULL;
    TRY(document_load(&study->arena, path, &root, error));
    TRY(study_absorb(study, root, error));
    return validate(study, error);
}

static mss_status make(const mss_study *start,
                       mss_status (*absorb)(mss_study *, const char *, mss_error *),
                       const char *source, mss_study **study, mss_error *error) {
    if (!study)
        return BAD_INPUT(error, "the place for the study is NULL");
    *study = malloc(sizeof **study);
    if (!*study)
        return NO_MEMORY(error);
    **study = *start;
    sources_collect(&(*study)->arena);
    const mss_status status = absorb(*study, source, error);
    sources_collect(NULL);
    if (status != MSS_OK) {
        mss_study_free(*study);
        *study = NULL;
    }
    return status;
}

static mss_status absorb_nothing(mss_study *study, const char *text, mss_error *error) {
    if (study->dimension < 1 || study->dimension > MAX_DIMENSION || study->noises > MAX_NOISES)
        return BAD_INPUT(error,
                         "a study has from 1 to the limit of %d states, and at most %d noises",
                         MAX_DIMENSION, MAX_NOISES);
    return absorb_text(study, text, error);
}

mss_status mss_study_create(size_t dimension, size_t noises, mss_study **study, mss_error *error) {
    return make(
        &(mss_study){.folder = "", .created = true, .dimension = dimension, .noises = noises},
        absorb_nothing, "{}", study, error);
}

mss_status mss_study_load(const char *path, mss_study **study, mss_error *error) {
    return make(&(mss_study){0}, absorb_file, path, study, error);
}

mss_status mss_study_parse(const char *text, mss_study **study, mss_error *error) {
    return make(&(mss_study){.folder = ""}, absorb_text, text, study, error);
}

void mss_study_free(mss_study *study) {
    for (size_t k = 0; study && k < 2 * COUNT(study->sparse_arenas); k++)
        arena_free(&study->sparse_arenas[k / 2][k % 2]);
    if (study)
        arena_free(&study->arena);
    free(study);
}

mss_status mss_study_update(mss_study *study, const char *text, mss_error *error) {
    if (!study)
        return BAD_INPUT(error, "the study is NULL");
    mss_study before = *study;
    sources_collect(&study->arena);
    const mss_status status = absorb_text(study, text, error);
    sources_collect(NULL);
    if (status != MSS_OK) {
        arena_release(&study->arena, before.arena.used);
        before.arena = study->arena;
        *study = before;
    }
    return status;
}

static mss_status check_term(const mss_study *study, size_t term, mss_error *error) {
    if (!study)
        return BAD_INPUT(error, "the study is NULL");
    return term <= study->noises
               ? MSS_OK
               : BAD_INPUT(error, "there is no term %zu: the study has a drift and %zu noises",
                           term, study->noises);
}

mss_status mss_study_set_matrix(mss_study *study, size_t term, mss_part part, const double *real,
                                const double *imaginary, mss_error *error) {
    TRY(check_term(study, term, error));
    const size_t d = study->dimension;
    if (!real || (part != MSS_LINEAR && part != MSS_REST))
        return BAD_INPUT(error,
                         "the matrix is NULL, or the part is neither MSS_LINEAR nor MSS_REST");
    TRY(require_dense_size(d, "mss_study_set_matrix, unlike mss_study_set_sparse,", error));
    const double imaginary_size = imaginary ? vector_largest(d * d, imaginary) : 0;
    if (!isfinite(vector_largest(d * d, real)) || !isfinite(imaginary_size))
        return BAD_INPUT(error, "an entry of the matrix for term %zu is not finite", term);
    /* A loop that sets the same matrix again and again must not pile up memory. */
    DataMatrix *matrix = study->overrides[term].matrices[part];
    if (!matrix || matrix->rows != d || matrix->row_start) {
        matrix = arena_copy(
            &study->arena,
            &(DataMatrix){.rows = d, .columns = d, .real = NEW(&study->arena, double, 2 * d * d)},
            1, sizeof *matrix);
        if (!matrix || !matrix->real)
            return NO_MEMORY(error);
    }
    vector_copy(d * d, real, matrix->real);
    matrix->imaginary = imaginary_size > 0 ? matrix->real + d * d : NULL;
    if (matrix->imaginary)
        vector_copy(d * d, imaginary, matrix->imaginary);
    study->overrides[term].matrices[part] = matrix;
    return MSS_OK;
}

/* Code for a few states reads a matrix by its cells. */
static mss_status set_cells(mss_study *study, size_t term, mss_part part, const DataMatrix *sparse,
                            Arena *scratch, mss_error *error) {
    const size_t cells = sparse->rows * sparse->columns;
    double *parts = NEW(scratch, double, 2 * cells);
    if (!parts)
        return NO_MEMORY(error);
    for (size_t cell = 0; cell < cells; cell++) {
        parts[cell] = creal(data_entry(sparse, cell));
        parts[cells + cell] = cimag(data_entry(sparse, cell));
    }
    return mss_study_set_matrix(study, term, part, parts, parts + cells, error);
}

/* Takes over the arena if it keeps the matrix, and leaves the former one's in its place. */
static mss_status set_entries(mss_study *study, size_t term, mss_part part, const Entry *entries,
                              size_t count, Arena *arena, mss_error *error) {
    const size_t d = study->dimension;
    DataMatrix *matrix = NEW(arena, DataMatrix, 1);
    if (!matrix || !entries)
        return NO_MEMORY(error);
    matrix->rows = matrix->columns = d;
    TRY_AT(data_from_entries(arena, entries, count, matrix, error), error,
           "the matrix for term %zu", term);
    if (!is_worth_sparse(d, stored_count(matrix)))
        return set_cells(study, term, part, matrix, arena, error);
    const Arena former = study->sparse_arenas[term][part];
    study->sparse_arenas[term][part] = *arena;
    study->overrides[term].matrices[part] = matrix;
    *arena = former;
    return MSS_OK;
}

mss_status mss_study_set_sparse(mss_study *study, size_t term, mss_part part, size_t count,
                                const size_t *rows, const size_t *columns, const double *real,
                                const double *imaginary, mss_error *error) {
    TRY(check_term(study, term, error));
    if ((count > 0 && (!rows || !columns || !real)) || (part != MSS_LINEAR && part != MSS_REST))
        return BAD_INPUT(error, "an array is NULL, or the part is neither MSS_LINEAR nor MSS_REST");
    for (size_t k = 0; k < count; k++)
        if (rows[k] >= study->dimension || columns[k] >= study->dimension)
            return BAD_INPUT(error,
                             "entry %zu is at (%zu, %zu), but rows and columns go from 0 to %zu", k,
                             rows[k], columns[k], study->dimension - 1);
    Arena scratch = {0}, arena = {0};
    Entry *entries = NEW(&scratch, Entry, count);
    for (size_t k = 0; entries && k < count; k++)
        entries[k] = (Entry){(uint32_t)rows[k], (uint32_t)columns[k],
                             complex_from(real[k], imaginary ? imaginary[k] : 0)};
    const mss_status status = set_entries(study, term, part, entries, count, &arena, error);
    arena_free(&scratch);
    arena_free(&arena);
    return status;
}

mss_status mss_study_set_function(mss_study *study, size_t term, mss_function *function,
                                  mss_function *jacobian, void *context, mss_error *error) {
    TRY(check_term(study, term, error));
    if (!function)
        return BAD_INPUT(error, "the function is NULL");
    TRY(require_dense_size(study->dimension, "a function", error));
    study->overrides[term].callback =
        (Callback){.function = function, .jacobian = jacobian, .context = context};
    return MSS_OK;
}
