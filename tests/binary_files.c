/* The files of tests/matrices, as NumPy, SciPy and HDF5 wrote them, whole and damaged. */
#include "support.h"

#include "base/file.h"
#include "study/matrix_file.h"
#include "study/on_demand.h"
#include "study/rehearsal.h"
#include "study/unpack.h"

#include <fcntl.h>
#include <pthread.h>
#include <sys/mman.h>
#include <unistd.h>

/* The complex matrix is A + 0.5i A'. */
static const double A[4][4] = {{-2, 1, 0, 0}, {0, -3, 0, 7}, {4, 0, -5, 0}, {0, 0, 6, -8}};

typedef struct Sample {
    const char *file, *variable;
    bool is_complex;
} Sample;

static const Sample SAMPLES[] = {
    {"parts.mtx.gz", NULL, false}, {"one.npz", NULL, false}, {"several.npz", "A", false},
    {"several.npz", "Z", true},    {"csr.npz", NULL, false}, {"csc.npz", NULL, true},
    {"coo.npz", NULL, false},      {"dia.npz", NULL, false}, {"bsr.npz", NULL, false},
    {"v4.mat", "A", false},        {"v4.mat", "Z", true},    {"v4.mat", "S", true},
    {"v5.mat", NULL, false},       {"v7.mat", "A", false},   {"v7.mat", "Z", true},
    {"v7.mat", "S", true},         {"v7.mat", "N", false},   {"v7.mat", "sys.A", false},
    {"v7.mat", "sys.S", true},     {"v73.mat", "A", false},  {"v73.mat", "Z", true},
    {"v73.mat", "S", true}};

static bool is_expected(const DataMatrix *matrix, const Sample *sample) {
    bool same =
        matrix->rows == 4 && matrix->columns == 4 && !matrix->imaginary == !sample->is_complex;
    for (size_t k = 0; same && k < 16; k++)
        same = matrix->real[k] == A[k / 4][k % 4] &&
               (!matrix->imaginary || matrix->imaginary[k] == A[k % 4][k / 4] / 2);
    return same;
}

static const char *path_of(const char *file) {
    return FORMAT("tests/matrices/%s", file);
}

static Text bytes_of(const char *file) {
    Text text = {0};
    SUCCEEDS(file_read(path_of(file), 1, &text, &test_error));
    const Text kept = {.bytes = arena_substring(&test_arena, text.bytes, text.length),
                       .length = text.length};
    text_free(&text);
    return kept;
}

static mss_status load(const char *path, const char *variable, DataMatrix *matrix) {
    return matrix_load(&test_arena, path, variable, matrix, &test_error);
}

static const char *refusal(const char *path, const char *variable) {
    ck_assert_int_eq(load(path, variable, &(DataMatrix){0}), MSS_BAD_INPUT);
    return test_error.message;
}

TEST_EACH(each_binary_form_gives_the_same_matrix, COUNT(SAMPLES)) {
    DataMatrix matrix;
    SUCCEEDS(load(path_of(SAMPLES[item].file), SAMPLES[item].variable, &matrix));
    ck_assert(is_expected(&matrix, &SAMPLES[item]));
}

static const char *const CHOICES[][3] = {{"several.npz", NULL, "holds A, Z, note; choose one"},
                                         {"several.npz", "B", "there is no 'B'"},
                                         {"several.npz", "note", "type is not"},
                                         {"csr.npz", "data", "leave out ':data'"},
                                         {"parts.mtx.gz", "A", "no variables"},
                                         {"v4.mat", NULL, "FILE:NAME"},
                                         {"v7.mat", "sys", "sys.A, sys.S"},
                                         {"v7.mat", "note", "no numeric matrix"},
                                         {"v73.mat", NULL, "holds A, S, Z"}};

TEST_EACH(a_wrong_choice_of_variable_is_named, COUNT(CHOICES)) {
    const char *message = refusal(path_of(CHOICES[item][0]), CHOICES[item][1]);
    ASSERT_CONTAINS(message, CHOICES[item][2]);
}

TEST(a_study_picks_a_variable_unless_the_colon_is_in_the_name) {
    const Text bytes = bytes_of("v7.mat");
    const char *path = temporary_file("12:30.mat", bytes.bytes, bytes.length);
    const char *study = "matrices: {A: '%s:%s'}\ndrift: A";
    const double expected = radius_of("drift: [-2 1 0 0; 0 -3 0 7; 4 0 -5 0; 0 0 6 -8]", "em");
    ASSERT_CLOSE(radius_of(FORMAT(study, path, "sys.A"), "em"), expected, 1e-12);
    temporary_text("12:30.mat:A", "-3");
    ASSERT_CLOSE(radius_of(FORMAT(study, path, "A"), "em"), 4, 1e-15);
}

/* Version 4 has no end mark, but no variable ends at these places. */
TEST_EACH(a_file_cut_short_is_refused_in_silence, COUNT(SAMPLES)) {
    const Text bytes = bytes_of(SAMPLES[item].file);
    const char *log = temporary_text("log", "");
    const int kept = dup(STDERR_FILENO), capture = open(log, O_WRONLY);
    size_t accepted = 0;
    for (size_t length = bytes.length - 1; length > 5; length = length * 2 / 3) {
        const char *path = temporary_file("cut", bytes.bytes, length);
        dup2(capture, STDERR_FILENO);
        accepted += load(path, SAMPLES[item].variable, &(DataMatrix){0}) != MSS_BAD_INPUT;
        dup2(kept, STDERR_FILENO);
    }
    const off_t printed = lseek(capture, 0, SEEK_END);
    close(kept);
    close(capture);
    ck_assert_uint_eq(accepted, 0);
    ck_assert_int_eq(printed, 0);
}

TEST_EACH(a_changed_bit_in_checked_data_is_no_other_matrix, COUNT(SAMPLES)) {
    const Sample *sample = &SAMPLES[item];
    const bool has_checksums = !strstr(sample->file, ".mat") || strstr(sample->file, "v7.");
    const Text bytes = bytes_of(sample->file);
    seed_random(item + 1);
    for (int trial = 0; has_checksums && trial < 40; trial++) {
        const size_t at = (size_t)random_between(0, (double)bytes.length);
        DataMatrix matrix;
        bytes.bytes[at] ^= 4;
        const char *path = temporary_file("changed", bytes.bytes, bytes.length);
        bytes.bytes[at] ^= 4;
        ck_assert(load(path, sample->variable, &matrix) != MSS_OK || is_expected(&matrix, sample));
    }
}

TEST(the_unpacked_size_has_a_limit) {
    const Text archive = bytes_of("csc.npz"), matlab = bytes_of("v7.mat");
    for (char *at = archive.bytes;
         (at = memmem(at, archive.length - (size_t)(at - archive.bytes), "PK\1\2", 4)); at++)
        at[27] = 0x40; /* the top byte of the unpacked size */
    const char *message = refusal(temporary_file("large", archive.bytes, archive.length), NULL);
    ASSERT_CONTAINS(message, "limit of 1024 MiB");
    size_t total = ((size_t)1 << 30) - 100;
    ck_assert_int_eq(check_zlib(&(MatrixSource){.name = "stream", .error = &test_error},
                                (unsigned char *)matlab.bytes + 136, matlab.length - 136, &total),
                     MSS_BAD_INPUT);
    ASSERT_CONTAINS(test_error.message, "limit of 1024 MiB");
}

TEST(a_missing_library_is_named_with_its_package) {
    Library library = {.name = "absent", .package = "libabsent1", .files = {"libabsent.so.1"}};
    ck_assert_int_eq(library_load(&(MatrixSource){.name = "A.mat", .error = &test_error}, &library),
                     MSS_BAD_INPUT);
    ASSERT_CONTAINS(test_error.message, "install the package libabsent1");
}

static bool act(const void *part) {
    if (strcmp(part, "crash") == 0)
        abort();
    while (strcmp(part, "wait") == 0)
        pause();
    for (volatile bool spin = strcmp(part, "spin") == 0; spin;)
        continue;
    const size_t size = strcmp(part, "grow") == 0 ? 1 << 30 : 1 << 10;
    return mmap(NULL, size, PROT_READ, MAP_PRIVATE | MAP_ANONYMOUS, -1, 0) != MAP_FAILED;
}

TEST_EACH(a_rehearsal_fails_by_a_crash_or_a_limit, 5) {
    const char *const parts[] = {"succeed", "wait", "crash", "spin", "grow"};
    ck_assert(rehearsal_fails(&(Rehearsal){
                  .run = act, .context = parts[item], .seconds = 1, .bytes = 1 << 26}) ==
              (item > 1));
}

static void *read_all_samples(void *count) {
    for (size_t k = 0; k < COUNT(SAMPLES); k++) {
        Arena arena = {0};
        DataMatrix matrix;
        const char *path = arena_format(&arena, "tests/matrices/%s", SAMPLES[k].file);
        *(size_t *)count +=
            matrix_load(&arena, path, SAMPLES[k].variable, &matrix, NULL) == MSS_OK &&
            is_expected(&matrix, &SAMPLES[k]);
        arena_free(&arena);
    }
    return NULL;
}

TEST(threads_read_at_once) {
    pthread_t threads[4];
    size_t counts[COUNT(threads)] = {0};
    for (size_t k = 0; k < COUNT(threads); k++)
        ck_assert_int_eq(pthread_create(&threads[k], NULL, read_all_samples, &counts[k]), 0);
    for (size_t k = 0; k < COUNT(threads); k++) {
        pthread_join(threads[k], NULL);
        ck_assert_uint_eq(counts[k], COUNT(SAMPLES));
    }
}
