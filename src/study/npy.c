/* NumPy's .npy format, versions 1 to 3. */
#include "study/matrix_file.h"

#include <string.h>

typedef struct Layout {
    char kind;
    size_t size; /* of a number, or of each half of a complex one */
    bool big_endian, by_columns;
    double shape[2];
} Layout;

/* What follows the key's colon in the header; empty if the key is missing. */
static const char *field(const char *header, const char *key) {
    const char *at = strstr(header, key);
    at = at ? strchr(at, ':') : NULL;
    return at ? at + 1 + strspn(at + 1, " ") : "";
}

static mss_status read_header(const MatrixSource *source, const char *header, Layout *layout) {
    const char *type = field(header, "'descr'"), *shape = field(header, "'shape'");
    double size = 0;
    if (strlen(type) < 4 || type[0] != '\'' || !strchr("<>|=", type[1]) ||
        !number_scan(type + 3, &size) || size > 16)
        type = "'<?";
    *layout = (Layout){.kind = type[2],
                       .big_endian = type[1] == '>',
                       .by_columns = starts_with(field(header, "'fortran_order'"), "True"),
                       .shape = {1, 1}};
    layout->size = layout->kind == '?' ? 0 : (size_t)size / (layout->kind == 'c' ? 2 : 1);
    const bool whole = strchr("iub", layout->kind) && (layout->size == 1 || layout->size == 2);
    if (!strchr("fciub", layout->kind) || (!whole && layout->size != 4 && layout->size != 8))
        return BAD_INPUT(source->error,
                         "%s: the array's type is not an integer, float32, float64, complex64 or "
                         "complex128; save it as float64",
                         source->name);
    if (*shape++ != '(')
        return BAD_INPUT(source->error, "%s: the .npy header is damaged", source->name);
    for (size_t axis = 0; axis < 2; axis++) {
        shape += number_scan(shape, &layout->shape[axis]);
        shape += strspn(shape, "L, ");
    }
    return *shape == ')'
               ? MSS_OK
               : BAD_INPUT(source->error,
                           "%s: the array has more than two axes; save one matrix to a file",
                           source->name);
}

static uint64_t read_bits(const unsigned char *bytes, size_t size, bool big_endian) {
    uint64_t bits = 0;
    for (size_t k = 0; k < size; k++)
        bits = bits << 8 | bytes[big_endian ? k : size - 1 - k];
    return bits;
}

static double read_value(const Layout *layout, const unsigned char *bytes) {
    const uint64_t bits = read_bits(bytes, layout->size, layout->big_endian);
    if (layout->kind == 'f' || layout->kind == 'c') {
        const union {
            uint64_t bits;
            double value;
        } wide = {.bits = bits};
        const union {
            uint32_t bits;
            float value;
        } narrow = {.bits = (uint32_t)bits};
        return layout->size == 8 ? wide.value : narrow.value;
    }
    const uint64_t sign = (uint64_t)1 << (8 * larger(layout->size, 1) - 1);
    return layout->kind == 'i' && (bits & sign) ? -(double)((~bits & (sign - 1)) + 1)
                                                : (double)bits;
}

mss_status read_npy(MatrixSource *source, size_t length) {
    const unsigned char *bytes = (const unsigned char *)source->next;
    const size_t width = length > 6 && bytes[6] == 1 ? 2 : 4, start = 8 + width;
    const size_t header_length =
        length >= start ? read_bits(bytes + 8, width, false) : SIZE_MAX / 2;
    if (start + header_length > length)
        return BAD_INPUT(source->error, "%s: the .npy header is cut short", source->name);
    const char *header = arena_substring(source->arena, source->next + start, header_length);
    if (!header)
        return NO_MEMORY(source->error);
    Layout layout;
    TRY(read_header(source, header, &layout));
    TRY(start_matrix(source, layout.shape[0], layout.shape[1]));
    const size_t rows = source->matrix->rows, columns = source->matrix->columns,
                 stride = layout.size * (layout.kind == 'c' ? 2 : 1);
    if (length - start - header_length != rows * columns * stride)
        return BAD_INPUT(
            source->error,
            "%s: the data do not have the length of a %zu x %zu array; the file is damaged",
            source->name, rows, columns);
    const unsigned char *at = bytes + start + header_length;
    for (size_t k = 0; k < rows * columns; k++, at += stride) {
        const Complex value =
            complex_from(read_value(&layout, at),
                         layout.kind == 'c' ? read_value(&layout, at + layout.size) : 0);
        TRY(add_entry(source, layout.by_columns ? k % rows : k / columns,
                      layout.by_columns ? k / rows : k % columns, value));
    }
    return MSS_OK;
}
