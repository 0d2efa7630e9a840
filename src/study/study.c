#include "study/study.h"

#include "study/matrix_file.h"
#include "study/scheme_file.h"

#include <string.h>
#include <unistd.h>

mss_status scheme_files_add(Arena *arena, SchemeFiles *files, const char *path, mss_error *error) {
    if (files->count == MAX_SCHEMES)
        return BAD_INPUT(error, "there are more scheme files than the limit of %d", MAX_SCHEMES);
    Definition *definitions = NEW(arena, Definition, files->count + 1);
    if (!definitions)
        return NO_MEMORY(error);
    const Value *root = NULL;
    TRY(document_load(arena, path, &root, error));
    TRY(read_scheme_file(arena, root, &definitions[0], error));
    for (size_t k = 0; k < files->count; k++)
        definitions[k + 1] = files->definitions[k];
    *files = (SchemeFiles){.definitions = definitions,
                           .count = files->count + 1,
                           .hash = value_hash(files->hash, root)};
    return MSS_OK;
}

/* Relative to the study's file. Backslashes are tried as slashes, for a study written on Windows.
 * NULL if memory ran out. */
static char *path_from(mss_study *study, const char *name, size_t length) {
    char *path = arena_format(&study->arena, "%s%.*s", name[0] == '/' ? "" : study->folder,
                              (int)length, name);
    if (path && access(path, F_OK) != 0)
        for (char *slash = path; (slash = strchr(slash, '\\'));)
            *slash = '/';
    return path;
}

/* If `variable` is given, a name that is no file's may be FILE:NAME. */
static mss_status resolve_path(mss_study *study, const Value *name, const char **path,
                               const char **variable, mss_error *error) {
    TRY(require_scalar(name, "a file name", error));
    if (!*name->text)
        return BAD_VALUE(error, name, "the file name is missing");
    const char *colon = variable ? strrchr(name->text, ':') : NULL;
    *path = path_from(study, name->text, strlen(name->text));
    if (*path && colon && !strpbrk(colon, "/\\") && access(*path, F_OK) != 0) {
        *path = path_from(study, name->text, (size_t)(colon - name->text));
        *variable = colon + 1;
    }
    if (!*path)
        return NO_MEMORY(error);
    return access(*path, R_OK) == 0
               ? MSS_OK
               : BAD_VALUE(error, name,
                           "cannot read %s: %m; file names are relative to the study file", *path);
}

static mss_status load_matrices(mss_study *study, const Value *files, mss_error *error) {
    if (files->kind != MAPPING)
        return BAD_VALUE(error, files, "'matrices' must map names to files, as in {A: plant.mtx}");
    study->matrix_count = files->count / 2;
    study->matrices = NEW(&study->arena, NamedMatrix, study->matrix_count);
    if (!study->matrices)
        return NO_MEMORY(error);
    for (size_t k = 0; k < study->matrix_count; k++) {
        const Value *file = files->items[2 * k + 1];
        DataMatrix *matrix = &study->matrices[k].matrix;
        const char *path = NULL, *variable = NULL;
        study->matrices[k].name = files->items[2 * k];
        TRY(resolve_path(study, file, &path, &variable, error));
        TRY(matrix_load(&study->arena, path, variable, matrix, error));
        if (matrix->rows != matrix->columns)
            return BAD_VALUE(error, file, "%s holds a %zu x %zu matrix, but it must be square",
                             path, matrix->rows, matrix->columns);
    }
    return MSS_OK;
}

static mss_status load_schemes(mss_study *study, const Value *files, mss_error *error) {
    study->schemes = (SchemeFiles){0};
    for (size_t k = 0; k < item_count(files); k++) {
        const char *path = NULL;
        TRY(resolve_path(study, item_at(files, k), &path, NULL, error));
        TRY(scheme_files_add(&study->arena, &study->schemes, path, error));
    }
    return MSS_OK;
}

mss_status study_absorb(mss_study *study, const Value *root, mss_error *error) {
    TRY(check_keys(root, "a study",
                   KEYS("title", "parameters", "matrices", "states", "mass", "drift", "noise",
                        "jumps", "correlation", "calculus", "period", "delay", "step", "schemes",
                        "scheme-files", "equilibrium", "region", "steps", "simulation",
                        "convergence"),
                   error));
    const size_t old_count = study->root ? study->root->count : 0;
    Value *merged = arena_copy(&study->arena, root, 1, sizeof *root);
    const Value **items = NEW(&study->arena, const Value *, root->count + old_count);
    if (!merged || !items)
        return NO_MEMORY(error);
    /* Of two equal keys the first is found. */
    for (size_t k = 0; k < root->count + old_count; k++)
        items[k] = k < root->count ? root->items[k] : study->root->items[k - root->count];
    merged->items = items;
    merged->count += old_count;
    study->source = study->root || study->created || root->flow ? NULL : root->lines;
    study->root = merged;
    for (size_t m = 0; m <= MAX_NOISES; m++)
        if (value_get(root, m == 0 ? "drift" : "noise"))
            study->overrides[m] = (TermOverride){0};
    if (value_get(root, "matrices"))
        TRY(load_matrices(study, value_get(root, "matrices"), error));
    return value_get(root, "scheme-files")
               ? load_schemes(study, value_get(root, "scheme-files"), error)
               : MSS_OK;
}

/* Checkpoints hold the hash of all cells, however a matrix that has a dense form is stored. */
static uint64_t cells_hash(uint64_t hash, const DataMatrix *matrix, const double *values) {
    if (!matrix->row_start || matrix->rows > MAX_DENSE_DIMENSION)
        return hash_bytes(hash, values, values ? stored_count(matrix) * sizeof *values : 0);
    for (size_t row = 0, k = 0; values && row < matrix->rows; row++) {
        for (size_t column = 0; column < matrix->columns; column++) {
            const bool stored = k < matrix->row_start[row + 1] && matrix->column_of[k] == column;
            hash = hash_bytes(hash, stored ? &values[k++] : &(double){0}, sizeof *values);
        }
    }
    return hash;
}

static uint64_t matrix_hash(uint64_t hash, const DataMatrix *matrix) {
    if (matrix)
        hash = cells_hash(cells_hash(hash, matrix, matrix->real), matrix, matrix->imaginary);
    if (matrix && matrix->rows > MAX_DENSE_DIMENSION)
        hash = hash_bytes(hash_bytes(hash, matrix->row_start, (matrix->rows + 1) * sizeof(size_t)),
                          matrix->column_of, stored_count(matrix) * sizeof(uint32_t));
    return hash_bytes(hash, ";", 1);
}

uint64_t study_hash(const mss_study *study) {
    uint64_t hash = value_hash(HASH_START ^ study->schemes.hash, study->root);
    for (size_t k = 0; k < study->matrix_count; k++)
        hash = matrix_hash(hash, &study->matrices[k].matrix);
    for (size_t m = 0; m <= study->noises; m++)
        hash = matrix_hash(matrix_hash(hash, study->overrides[m].matrices[MSS_LINEAR]),
                           study->overrides[m].matrices[MSS_REST]);
    return hash;
}
