#include "study/matrix_file.h"

#include "base/file.h"
#include "base/limits.h"
#include "study/decode.h"
#include "study/matrix_formats.h"
#include "study/unpack.h"

#include <string.h>

static bool has_mark(const MatrixSource *source, size_t offset, const char *mark) {
    return source->length > offset && starts_with(source->next + offset, mark);
}

static mss_status refuse_foreign(const MatrixSource *source) {
    static const struct {
        size_t offset;
        const char *mark, *kind, *cure;
    } formats[] = {{0,
                    "\xfd"
                    "7zXZ",
                    "packed by xz", "unpack it"},
                   {4, "1AY&SY", "packed by bzip2", "unpack it"},
                   {0, "\x28\xb5\x2f\xfd", "packed by zstd", "unpack it"},
                   {0, "\x1f\x8b", "packed twice", "unpack it"},
                   {0, "\x89HDF", "plain HDF5", "save the matrix as .mat or .npz"},
                   {0, "MATLAB ", "a damaged MATLAB file", "save or copy it again"},
                   {0, "Octave-1-", "in Octave's binary format", "save it with -v7 or -text"},
                   {0, "\xd0\xcf\x11\xe0", "a spreadsheet", "save the matrix as CSV"}};
    enum { TAR_MARK = 257 };
    for (size_t k = 0; k < COUNT(formats); k++)
        if (has_mark(source, formats[k].offset, formats[k].mark))
            return BAD_FILE(source, "the file is %s; %s", formats[k].kind, formats[k].cure);
    if (has_mark(source, TAR_MARK, "ustar") && strlen(source->next) < TAR_MARK)
        return BAD_FILE(source, "the file is a tar archive; unpack it, and name the matrix in it");
    return MSS_OK;
}

static mss_status refuse_variable(const MatrixSource *source) {
    return source->variable ? BAD_FILE(source, "this format has no variables; leave out ':%.80s'",
                                       source->variable)
                            : MSS_OK;
}

static mss_status read_text(MatrixSource *source, Text *contents) {
    TRY(refuse_foreign(source));
    TRY(decode_text(source->name, contents, source->error));
    source->next = contents->bytes;
    if (is_octave(source->next))
        return read_octave(source);
    TRY(refuse_variable(source));
    if (is_market(source->next))
        return read_market(source);
    if (same_ignoring_case(path_ending(source->name), "mtx") ||
        strcasestr(path_name(source->name), ".mtx.gz") || strstr(source->next, "\n%%MatrixMarket"))
        return BAD_INPUT(source->error,
                         "%s:1: a Matrix Market file starts with a line such as '%%%%MatrixMarket "
                         "matrix coordinate real general'",
                         source->name);
    return read_delimited(source);
}

static mss_status read_any(MatrixSource *source, Text *contents) {
    const bool packed = has_mark(source, 0, "\x1f\x8b");
    if (packed) {
        Text plain = {0};
        const mss_status status = unpack_gzip(source, &plain);
        text_free(contents);
        *contents = plain;
        TRY(status);
        source->next = plain.bytes;
        source->length = plain.length;
    }
    if (has_mark(source, 0, "\x93NUMPY")) {
        TRY(refuse_variable(source));
        return read_npy(source);
    }
    if (has_mark(source, 0, "PK\3\4") || has_mark(source, 0, "PK\5\6"))
        return read_npz(source);
    if (is_matlab4(source))
        return read_matlab4(source);
    if (!is_matlab(source))
        return read_text(source, contents);
    return packed ? BAD_FILE(source, "this is a MATLAB file packed by gzip; unpack it")
                  : read_matlab(source);
}

mss_status matrix_parse(Arena *arena, const char *path, const char *variable, Text *contents,
                        DataMatrix *matrix, mss_error *error) {
    Arena scratch = {0};
    EntryList list = {0};
    MatrixSource source = {.arena = arena,
                           .scratch = &scratch,
                           .name = path,
                           .variable = variable,
                           .next = contents->bytes,
                           .length = contents->length,
                           .matrix = matrix,
                           .list = &list,
                           .error = error};
    mss_status status = read_any(&source, contents);
    if (status == MSS_OK)
        status = finish_matrix(&source);
    arena_free(&list.arena);
    arena_free(&scratch);
    return status;
}

mss_status matrix_load(Arena *arena, const char *path, const char *variable, DataMatrix *matrix,
                       mss_error *error) {
    Text contents = {0};
    mss_status status = file_read(path, MAX_MATRIX_MEBIBYTES, &contents, error);
    if (status == MSS_OK)
        status = matrix_parse(arena, path, variable, &contents, matrix, error);
    text_free(&contents);
    return status;
}
