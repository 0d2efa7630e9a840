/* NumPy's .npz, a zip archive of .npy files, and the sparse matrices that SciPy keeps in one. */
#include "base/file.h"
#include "study/matrix_formats.h"
#include "study/npy.h"
#include "study/unpack.h"

#include <string.h>

typedef struct Archive {
    const MatrixSource *source;
    ZipMember *members;
    size_t count, unpacked;
} Archive;

static const ZipMember *find_member(const Archive *archive, const char *name) {
    for (size_t k = 0; k < archive->count; k++)
        if (strcmp(archive->members[k].name, name) == 0)
            return &archive->members[k];
    return NULL;
}

static mss_status open_member(Archive *archive, const ZipMember *member, NpyArray *array) {
    const char *bytes = NULL;
    if (!member)
        return DAMAGED(archive->source, "a part of the sparse matrix is missing");
    TRY(zip_extract(archive->source, member, &archive->unpacked, &bytes));
    return npy_open(archive->source, bytes, member->size, array);
}

static mss_status read_part(Archive *archive, const char *name, Numbers *numbers) {
    NpyArray array;
    TRY(open_member(archive, find_member(archive, name), &array));
    *numbers = array.numbers;
    return MSS_OK;
}

static mss_status read_coordinates(Archive *archive, const Numbers *values) {
    Numbers rows, columns;
    TRY(read_part(archive, "row.npy", &rows));
    TRY(read_part(archive, "col.npy", &columns));
    if (rows.count != values->count || columns.count != values->count)
        return DAMAGED(archive->source, "the sparse index does not fit the data");
    for (size_t k = 0; k < values->count; k++)
        TRY(add_entry(archive->source, index_at(&rows, k), index_at(&columns, k),
                      number_at(values, k)));
    return MSS_OK;
}

/* data[k, j] is entry (j - offsets[k], j). What falls outside the matrix is padding. */
static mss_status read_diagonals(Archive *archive, const NpyArray *data) {
    const DataMatrix *matrix = archive->source->matrix;
    Numbers offsets;
    TRY(read_part(archive, "offsets.npy", &offsets));
    if (data->axes != 2 || data->shape[0] != (double)offsets.count || offsets.kind != 'i')
        return DAMAGED(archive->source, "the offsets do not fit the data");
    const size_t width = data->numbers.count / larger(offsets.count, 1);
    for (size_t k = 0; k < offsets.count; k++) {
        const double offset = creal(number_at(&offsets, k));
        for (size_t j = 0; j < smaller(width, matrix->columns); j++) {
            const double row = (double)j - offset;
            const size_t at = data->by_columns ? j * offsets.count + k : k * width + j;
            if (row >= 0 && row < (double)matrix->rows)
                TRY(add_entry(archive->source, (size_t)row, j, number_at(&data->numbers, at)));
        }
    }
    return MSS_OK;
}

static mss_status read_compressed(Archive *archive, const NpyArray *data, bool by_columns) {
    const DataMatrix *matrix = archive->source->matrix;
    if (data->shape[1] > (double)matrix->rows || data->shape[2] > (double)matrix->columns)
        return DAMAGED(archive->source, "the blocks do not tile the matrix");
    if (data->by_columns && data->axes > 1)
        return BAD_FILE(archive->source, "the blocks are in Fortran's order; save A.tocsr()");
    Compressed sparse = {.values = data->numbers,
                         .block_rows = (size_t)data->shape[1],
                         .block_columns = (size_t)data->shape[2],
                         .by_columns = by_columns};
    TRY(read_part(archive, "indptr.npy", &sparse.starts));
    TRY(read_part(archive, "indices.npy", &sparse.indices));
    return add_compressed(archive->source, &sparse);
}

static mss_status read_sparse(Archive *archive) {
    const MatrixSource *source = archive->source;
    if (source->variable)
        return BAD_FILE(source, "the file is one sparse matrix; leave out ':%.80s'",
                        source->variable);
    Numbers letters, shape;
    NpyArray data;
    TRY(read_part(archive, "format.npy", &letters));
    TRY(read_part(archive, "shape.npy", &shape));
    TRY(open_member(archive, find_member(archive, "data.npy"), &data));
    if (shape.count != 2 || data.is_text)
        return BAD_FILE(source, "the sparse array is no matrix; save one with two axes");
    TRY(start_matrix(source, (double)index_at(&shape, 0), (double)index_at(&shape, 1)));
    char format[8] = "";
    for (size_t k = 0; k < smaller(letters.count, sizeof format - 1); k++)
        format[k] = (char)index_at(&letters, k);
    if (strcmp(format, "coo") == 0)
        return read_coordinates(archive, &data.numbers);
    if (strcmp(format, "dia") == 0)
        return read_diagonals(archive, &data);
    if (strcmp(format, "csr") == 0 || strcmp(format, "csc") == 0 || strcmp(format, "bsr") == 0)
        return read_compressed(archive, &data, strcmp(format, "csc") == 0);
    return BAD_FILE(source, "the sparse format '%s' is unknown; save A.tocsr()", format);
}

mss_status read_npz(MatrixSource *source) {
    Archive archive = {.source = source};
    TRY(zip_list(source, &archive.members, &archive.count));
    if (find_member(&archive, "format.npy") && find_member(&archive, "shape.npy"))
        return read_sparse(&archive);
    Variables variables = {0};
    const ZipMember *chosen = NULL;
    for (const ZipMember *member = archive.members; member < archive.members + archive.count;
         member++) {
        if (strcmp(path_ending(member->name), "npy") != 0)
            return BAD_FILE(source, "this is a spreadsheet or another archive than NumPy's; save "
                                    "the matrix as Matrix Market, CSV or .npy");
        const char *name =
            arena_substring(source->scratch, member->name, strlen(member->name) - strlen(".npy"));
        if (!name)
            return NO_MEMORY(source->error);
        chosen = variable_is_wanted(source, &variables, name) ? member : chosen;
    }
    TRY(check_choice(source, &variables));
    NpyArray array;
    TRY(open_member(&archive, chosen, &array));
    return npy_to_matrix(source, &array);
}
