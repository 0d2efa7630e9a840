/* libFuzzer targets. FUZZ_TARGET in the environment chooses the parser. */
#include "base/checkpoint.h"
#include "expr/parse.h"
#include "report/scheme_text.h"
#include "study/matrix_file.h"
#include "study/problem.h"
#include "study/scheme_file.h"
#include "study/unpack.h"

#include <stdlib.h>
#include <string.h>
#include <unistd.h>
#include <zlib.h>

static mss_error error;

static void fuzz_expression(Arena *arena, Text *input) {
    Graph *graph = NULL;
    Node node = ZERO;
    if (graph_create(arena, &graph, &error) == MSS_OK)
        (void)parse_expression(graph, input->bytes, NULL, &node, &error);
}

static void fuzz_matrix(Arena *arena, Text *input) {
    DataMatrix matrix;
    (void)matrix_parse(arena, "matrix", NULL, input, &matrix, &error);
}

/* With the right checksums for its stored members, so that the arrays in them are reached. */
static void fuzz_npz(Arena *arena, Text *input) {
    enum { CHECKSUM_FIELD = 16 };
    const MatrixSource source = {
        .scratch = arena, .name = "npz", .next = input->bytes, .length = input->length};
    ZipMember *members = NULL;
    size_t count = 0;
    if (zip_list(&source, &members, &count) != MSS_OK)
        return;
    char *record = input->bytes, *end = input->bytes + input->length;
    for (size_t k = 0; k < count; k++, record += CHECKSUM_FIELD) {
        record = memmem(record, (size_t)(end - record), "PK\1\2", 4);
        if (!record || end - record < CHECKSUM_FIELD + 4 || members[k].offset >= input->length)
            break;
        const char *array =
            memchr(input->bytes + members[k].offset, 0x93, input->length - members[k].offset);
        if (array && members[k].method == 0 && members[k].size <= (size_t)(end - array))
            memcpy(record + CHECKSUM_FIELD,
                   &(uint32_t){(uint32_t)crc32(0, (const Bytef *)array, (uInt)members[k].size)}, 4);
    }
    fuzz_matrix(arena, input);
}

/* matio reads only files. The length chooses the variable. */
static void fuzz_matlab(Arena *arena, Text *input) {
    const char *const variables[] = {NULL, "A", "S", "Z", "sys.A"};
    char path[] = "/tmp/msstab-fuzz-XXXXXX";
    const int file = mkstemp(path);
    if (file < 0)
        return;
    if (write(file, input->bytes, input->length) == (ssize_t)input->length)
        (void)matrix_parse(arena, path, variables[input->length % COUNT(variables)], input,
                           &(DataMatrix){0}, &error);
    close(file);
    unlink(path);
}

/* A scheme that reads well is printed, and goes on to a radius and a few paths. */
static void fuzz_scheme(Arena *arena, Text *input) {
    const Value *root = NULL;
    Definition definition;
    Text printed = {0}, equation = {0};
    mss_study study = {.folder = "", .schemes = {.definitions = &definition, .count = 1}};
    if (document_parse(arena, "scheme", input, &root, &error) != MSS_OK ||
        read_scheme_file(arena, root, &definition, &error) != MSS_OK)
        return;
    scheme_print(&definition, (double[MAX_SCHEME_OPTIONS]){0}, &printed);
    text_add(&equation,
             "drift: {linear: [-2 1; 0 -1], function: [sin(x2), 0]}\nnoise: [0.5*I%s]\nstep: "
             "0.25\nschemes: [%s%s]",
             definition.noises == ANY_NOISES ? ", {function: [x2, 0]}" : "", definition.name,
             (const char *[]){"", "-dsl", "-fsl"}[input->length % 3]);
    mss_table *tables[2] = {NULL};
    if (document_parse(arena, "study", &equation, &root, &error) == MSS_OK &&
        study_absorb(&study, root, &error) == MSS_OK) {
        (void)mss_radius(&study, NULL, &tables[0], &error);
        (void)mss_simulate(&study, &(mss_options){.size = sizeof(mss_options), .time = 0.5},
                           &tables[1], &error);
    }
    mss_table_free(tables[0]);
    mss_table_free(tables[1]);
    text_free(&printed);
    text_free(&equation);
    arena_free(&study.arena);
}

/* A small study that reads well goes on to its radii and means. None may name a file. */
static void fuzz_study(Arena *arena, Text *input) {
    const Value *root = NULL;
    mss_study study = {.folder = ""};
    Problem problem;
    if (document_parse(arena, "study", input, &root, &error) == MSS_OK &&
        !value_get(root, "matrices") && !value_get(root, "scheme-files") &&
        study_absorb(&study, root, &error) == MSS_OK &&
        problem_read(arena, &study, &MSS_OPTIONS, &problem, &error) == MSS_OK &&
        problem.equation.dimension <= 3 && problem.equation.term_count <= 2) {
        mss_table *table = NULL;
        (void)mss_radius(&study, NULL, &table, &error);
        mss_table_free(table);
        const mss_options brief = {
            .size = sizeof brief,
            .paths = 2,
            .every = 1,
            .threads = 1,
            .time = 2 * creal(node_value(problem.equation.graph, problem.equation.step))};
        if (problem.simulation.observables && mss_expect(&study, &brief, &table, &error) == MSS_OK)
            mss_table_free(table);
    }
    arena_free(&study.arena);
}

static void fuzz_checkpoint(Arena *arena, Text *input) {
    Checkpoint checkpoint = {.path = "checkpoint", .arena = arena};
    if (input->length > 8) { /* with the right checksum, so that the rest is reached */
        const uint64_t sum = hash_bytes(HASH_START, input->bytes, input->length - 8);
        memcpy(input->bytes + input->length - 8, &sum, 8);
    }
    (void)checkpoint_parse(&checkpoint, input, &error);
}

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size) {
    static const struct {
        const char *name;
        void (*run)(Arena *arena, Text *input);
    } targets[] = {{"expression", fuzz_expression}, {"matrix", fuzz_matrix}, {"npz", fuzz_npz},
                   {"matlab", fuzz_matlab},         {"scheme", fuzz_scheme}, {"study", fuzz_study},
                   {"checkpoint", fuzz_checkpoint}};
    const char *chosen = getenv("FUZZ_TARGET");
    for (size_t k = 0; k < COUNT(targets); k++) {
        Arena arena = {0};
        Text input = {0};
        text_add_bytes(&input, data, size);
        if (!input.failed && (!chosen || strcmp(chosen, targets[k].name) == 0))
            targets[k].run(&arena, &input);
        text_free(&input);
        arena_free(&arena);
    }
    return 0;
}
