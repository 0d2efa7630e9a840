#include "study/npy.h"

#include "study/matrix_formats.h"

#include <string.h>

/* What follows the key's colon in the header; empty if the key is missing. */
static const char *field(const char *header, const char *key) {
    const char *at = strstr(header, key);
    at = at ? strchr(at, ':') : NULL;
    return at ? at + 1 + strspn(at + 1, " ") : "";
}

static mss_status wrong_type(const MatrixSource *source) {
    return BAD_FILE(source, "the array's type is not an integer, float32, float64, complex64 or "
                            "complex128; save it as float64, or a sparse matrix by save_npz");
}

/* `*count` is how many numbers make an element, which is more than 1 for a string. */
static mss_status read_type(const MatrixSource *source, const char *type, const unsigned char *data,
                            NpyArray *array, double *count) {
    enum { WIDEST_TYPE = 16 };
    double width = 0;
    if (strlen(type) < 4 || type[0] != '\'' || !strchr("<>|=", type[1]) ||
        !strchr("fciubSU", type[2]) || !number_scan(type + 3, &width) || width > WIDEST_TYPE)
        return wrong_type(source);
    const char kind = type[2];
    array->is_text = kind == 'S' || kind == 'U';
    *count = array->is_text ? width : 1;
    const size_t stride = kind == 'S' ? 1 : kind == 'U' ? 4 : (size_t)width;
    const size_t size = stride / (kind == 'c' ? 2 : 1);
    const bool floating = kind == 'f' || kind == 'c';
    if (size != 4 && size != 8 && (floating || (size != 1 && size != 2)))
        return wrong_type(source);
    array->numbers = (Numbers){.real = data,
                               .imaginary = kind == 'c' ? data + size : NULL,
                               .size = size,
                               .stride = stride,
                               .kind = (char)(floating      ? 'f'
                                              : kind == 'i' ? 'i'
                                                            : 'u'),
                               .big_endian = type[1] == '>'};
    return MSS_OK;
}

static mss_status too_many_axes(const MatrixSource *source) {
    return BAD_FILE(source, "the array has more than two axes; save one matrix to a file");
}

mss_status npy_open(const MatrixSource *source, const char *bytes, size_t length, NpyArray *array) {
    const unsigned char *file = (const unsigned char *)bytes;
    const size_t width = length > 6 && file[6] == 1 ? 2 : 4, start = 8 + width;
    const size_t end = start + (length >= start ? read_bits(file + 8, width, false) : 0);
    if (end > length || !starts_with(bytes, "\x93NUMPY"))
        return DAMAGED(source, "the .npy header is cut short");
    const char *header = arena_substring(source->scratch, bytes + start, end - start);
    if (!header)
        return NO_MEMORY(source->error);
    *array = (NpyArray){.shape = {1, 1, 1},
                        .by_columns = starts_with(field(header, "'fortran_order'"), "True")};
    double count = 0;
    TRY(read_type(source, field(header, "'descr'"), file + end, array, &count));
    const char *shape = field(header, "'shape'");
    if (*shape++ != '(')
        return DAMAGED(source, "the .npy header has no shape");
    for (; array->axes < COUNT(array->shape) && is_digit(*shape); array->axes++) {
        shape += number_scan(shape, &array->shape[array->axes]);
        shape += strspn(shape, "L, ");
        count *= array->shape[array->axes];
    }
    if (*shape != ')')
        return too_many_axes(source);
    if (count * (double)array->numbers.stride != (double)(length - end))
        return DAMAGED(source, "the data do not have the length of the array");
    array->numbers.count = (size_t)count;
    return MSS_OK;
}

mss_status npy_to_matrix(const MatrixSource *source, const NpyArray *array) {
    if (array->is_text)
        return wrong_type(source);
    if (array->axes > 2)
        return too_many_axes(source);
    TRY(start_matrix(source, array->shape[0], array->shape[1]));
    return add_dense(source, &array->numbers, array->by_columns);
}

mss_status read_npy(MatrixSource *source) {
    NpyArray array;
    TRY(npy_open(source, source->next, source->length, &array));
    return npy_to_matrix(source, &array);
}
