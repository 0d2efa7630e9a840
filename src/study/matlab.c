/* MATLAB's .mat files of versions 5 to 7.3, through matio. */
#include "base/limits.h"
#include "study/binary.h"
#include "study/matrix_formats.h"
#include "study/on_demand.h"
#include "study/rehearsal.h"
#include "study/unpack.h"

#include <matio.h>
#include <pthread.h>
#include <string.h>
#include <sys/stat.h>

static struct {
    FUNCTION_POINTER(Mat_LogInitFunc);
    FUNCTION_POINTER(Mat_LogClose);
    FUNCTION_POINTER(Mat_Open);
    FUNCTION_POINTER(Mat_Close);
    FUNCTION_POINTER(Mat_VarReadNextInfo);
    FUNCTION_POINTER(Mat_VarReadDataAll);
    FUNCTION_POINTER(Mat_VarFree);
    FUNCTION_POINTER(Mat_SizeOf);
} matio;

static const Symbol SYMBOLS[] = {SYMBOL(matio, Mat_LogInitFunc),
                                 SYMBOL(matio, Mat_LogClose),
                                 SYMBOL(matio, Mat_Open),
                                 SYMBOL(matio, Mat_Close),
                                 SYMBOL(matio, Mat_VarReadNextInfo),
                                 SYMBOL(matio, Mat_VarReadDataAll),
                                 SYMBOL(matio, Mat_VarFree),
                                 SYMBOL(matio, Mat_SizeOf)};

/* The structs that are read here have one layout in these versions. */
static Library library = {
    .name = "matio",
    .package = "libmatio-dev",
    .files = {"libmatio.so.11", "libmatio.so.12", "libmatio.so.13", "libmatio.so.14"},
    .symbols = SYMBOLS,
    .symbol_count = COUNT(SYMBOLS)};

enum { HEADER = 128, TAG = 8 };

/* 0 for another format. */
static uint64_t version_of(const MatrixSource *source, bool *big_endian) {
    if (source->length < HEADER)
        return 0;
    const char *mark = source->next + HEADER - 2;
    *big_endian = starts_with(mark, "MI");
    const uint64_t version = read_bits((const unsigned char *)mark - 2, 2, *big_endian);
    const bool known = version == MAT_FT_MAT5 || version == MAT_FT_MAT73;
    return known && (*big_endian || starts_with(mark, "IM")) ? version : 0;
}

bool is_matlab(const MatrixSource *source) {
    return version_of(source, &(bool){false}) > 0;
}

/* matio overlooks a file that is cut short or fails its checksum, and has no limit on what it
 * unpacks. In version 7.3 that is left to HDF5 and the rehearsal. */
static mss_status check_whole(const MatrixSource *source) {
    bool big_endian = false;
    if (version_of(source, &big_endian) == MAT_FT_MAT73)
        return MSS_OK;
    for (size_t at = HEADER, unpacked = 0; at < source->length;) {
        const unsigned char *tag = (const unsigned char *)source->next + at;
        const size_t length = at + TAG <= source->length ? read_bits(tag + 4, 4, big_endian) : 0;
        at += TAG + length;
        if (at > source->length)
            return DAMAGED(source, "a variable is cut short");
        if (read_bits(tag, 4, big_endian) == MAT_T_COMPRESSED)
            TRY(check_zlib(source, tag + TAG, length, &unpacked));
    }
    return MSS_OK;
}

/* Neither matio nor HDF5 is safe in threads. The lock also guards the flag. */
static pthread_mutex_t lock = PTHREAD_MUTEX_INITIALIZER;
static bool complained;

static void note_complaint(int level, char *message) {
    (void)message;
    complained |= (level & (MATIO_LOG_LEVEL_ERROR | (MATIO_LOG_LEVEL_CRITICAL))) != 0;
}

static mss_status unreadable(const MatrixSource *source) {
    complained = true;
    return BAD_FILE(source,
                    "matio cannot read the file: it is damaged, holds objects, or unpacks past the "
                    "limit of %d MiB; save the matrix alone, with -v7",
                    MAX_MATRIX_MEBIBYTES);
}

/* The count is 0 if the data are missing or are no numbers. */
static Numbers numbers_in(const void *data, bool is_complex, enum matio_types type, size_t count) {
    const mat_complex_split_t *parts = data;
    const bool is_signed =
        type == MAT_T_INT8 || type == MAT_T_INT16 || type == MAT_T_INT32 || type == MAT_T_INT64;
    Numbers numbers = {.real = data && is_complex ? parts->Re : data,
                       .imaginary = data && is_complex ? parts->Im : NULL,
                       .size = type <= MAT_T_UINT64 ? matio.Mat_SizeOf(type) : 0,
                       .kind = (char)(type == MAT_T_DOUBLE || type == MAT_T_SINGLE ? 'f'
                                      : is_signed                                  ? 'i'
                                                                                   : 'u'),
                       .big_endian = __BYTE_ORDER__ == __ORDER_BIG_ENDIAN__};
    numbers.stride = numbers.size;
    numbers.count =
        numbers.real && numbers.size > 0 && (numbers.imaginary || !is_complex) ? count : 0;
    return numbers;
}

static mss_status add_entries(const MatrixSource *source, const matvar_t *variable) {
    const bool is_complex = variable->isComplex;
    const enum matio_types type = variable->data_type;
    if (variable->class_type != MAT_C_SPARSE) {
        const Numbers values = numbers_in(variable->data, is_complex, type,
                                          variable->nbytes / larger(1, matio.Mat_SizeOf(type)));
        return add_dense(source, &values, true);
    }
    const mat_sparse_t *sparse = variable->data;
    return add_compressed(
        source, &(Compressed){.starts = numbers_in(sparse->jc, false, MAT_T_UINT32, sparse->njc),
                              .indices = numbers_in(sparse->ir, false, MAT_T_UINT32, sparse->nir),
                              .values = numbers_in(sparse->data, is_complex, type, sparse->ndata),
                              .block_rows = 1,
                              .block_columns = 1,
                              .by_columns = true});
}

/* In a rehearsal the source has no matrix. */
static mss_status read_matrix(const MatrixSource *source, mat_t *file, matvar_t *variable) {
    if (variable->class_type < MAT_C_SPARSE || variable->class_type > MAT_C_UINT64 ||
        variable->rank != 2 || !variable->dims)
        return BAD_FILE(source, "'%.80s' is no numeric matrix with two axes; save one that is",
                        variable->name ? variable->name : "");
    if (source->matrix)
        TRY(start_matrix(source, (double)variable->dims[0], (double)variable->dims[1]));
    else if (variable->dims[0] - 1 >= MAX_DIMENSION || variable->dims[1] - 1 >= MAX_DIMENSION)
        return MSS_OK;
    if (matio.Mat_VarReadDataAll(file, variable) != 0 || complained || !variable->data)
        return unreadable(source);
    return source->matrix ? add_entries(source, variable) : MSS_OK;
}

/* The fields of a single struct count as variables, with names such as sys.A. */
static void offer(const MatrixSource *source, matvar_t *variable, const char *prefix,
                  Variables *variables, matvar_t **chosen) {
    char name[256];
    format_into(name, sizeof name, "%s%s", prefix, variable->name ? variable->name : "");
    matvar_t **fields = variable->data;
    if (variable->class_type == MAT_C_STRUCT && fields && variable->rank == 2 &&
        variable->dims[0] == 1 && variable->dims[1] == 1 && strlen(name) + 2 < sizeof name) {
        format_append(name, sizeof name, ".");
        for (size_t k = 0; k < variable->nbytes / sizeof(matvar_t *); k++)
            if (fields[k])
                offer(source, fields[k], name, variables, chosen);
    } else if (*name && variable_is_wanted(source, variables, name)) {
        *chosen = variable;
    }
}

static mss_status read_chosen(const MatrixSource *source, mat_t *file) {
    Variables variables = {0};
    matvar_t *chosen = NULL, *holder = NULL;
    for (matvar_t *next = NULL; (next = matio.Mat_VarReadNextInfo(file));) {
        offer(source, next, "", &variables, &chosen);
        if (chosen && !holder)
            holder = next;
        else
            matio.Mat_VarFree(next);
    }
    /* A fault in another variable matters only if it may have hidden the one that is meant. */
    complained &= !(chosen && source->variable);
    mss_status status = complained ? unreadable(source) : check_choice(source, &variables);
    if (status == MSS_OK && chosen)
        status = read_matrix(source, file, chosen);
    matio.Mat_VarFree(holder);
    return status;
}

static mss_status read_file(const MatrixSource *source) {
    complained = false;
    /* This catches HDF5's messages too, which it would print. */
    matio.Mat_LogInitFunc("msstab", note_complaint);
    mat_t *file = matio.Mat_Open(source->name, MAT_ACC_RDONLY);
    const mss_status status = file ? read_chosen(source, file) : unreadable(source);
    if (file)
        matio.Mat_Close(file);
    matio.Mat_LogClose();
    return status;
}

/* All of matio's work, with no matrix to fill. Other faults are for the real reading to name. */
static bool matio_succeeds(const void *context) {
    MatrixSource source = *(const MatrixSource *)context;
    source.matrix = NULL;
    return read_file(&source) == MSS_OK || !complained;
}

mss_status read_matlab(MatrixSource *source) {
    /* Several times what the largest matrix takes, packed well or not at all. */
    const double seconds = 15 + (double)source->length / 1e6;
    struct stat facts;
    if (stat(source->name, &facts) != 0 || !S_ISREG(facts.st_mode))
        return BAD_FILE(source, "a MATLAB file cannot come through a pipe; save it first");
    TRY(check_whole(source));
    TRY(library_load(source, &library));
    pthread_mutex_lock(&lock);
    const bool fails = rehearsal_fails(&(Rehearsal){.run = matio_succeeds,
                                                    .context = source,
                                                    .seconds = seconds,
                                                    .bytes = (size_t)MAX_MATRIX_MEBIBYTES << 20});
    const mss_status status = fails ? unreadable(source) : read_file(source);
    pthread_mutex_unlock(&lock);
    return status;
}
