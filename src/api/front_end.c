/* The public functions that a program needs around its jobs. */
#include "base/cluster.h"
#include "base/file.h"
#include "expr/parse.h"

#include <math.h>
#include <string.h>

static mss_status evaluate_in(Arena *arena, const char *text, double *value, mss_error *error) {
    Graph *graph = NULL;
    Node node = ZERO;
    TRY(graph_create(arena, &graph, error));
    TRY(parse_expression(graph, text, NULL, &node, error));
    *value = creal(node_value(graph, node));
    return isfinite(*value) && !node_uses(graph, node, USES_COMPLEX)
               ? MSS_OK
               : BAD_INPUT(error, "'%.80s' is not a finite real number", text);
}

mss_status mss_evaluate(const char *expression, double *value, mss_error *error) {
    if (!expression || !value)
        return BAD_INPUT(error, "the expression, or the place for its value, is NULL");
    Arena arena = {0};
    const mss_status status = evaluate_in(&arena, expression, value, error);
    arena_free(&arena);
    return status;
}

const char *mss_suggest(const char *word, const char *const *known) {
    Suggestion similar = {.word = word};
    for (; word && known && *known; known++)
        suggestion_offer(&similar, *known);
    return similar.nearest;
}

mss_status mss_text_save(const char *text, const char *path, mss_error *error) {
    if (!text || !path)
        return BAD_INPUT(error, "the text or the path is NULL");
    return file_create_with_text(path, &(Text){.bytes = (char *)text, .length = strlen(text)},
                                 error);
}

int mss_interrupt(void) {
    return file_interrupt();
}

mss_status mss_cluster_join(size_t rank, size_t size, mss_reduce *reduce, void *context,
                            mss_error *error) {
    if (rank >= size || !reduce)
        return BAD_INPUT(error, "the rank is not below the size, or the reduction is NULL");
    cluster_join((Cluster){.rank = rank, .size = size, .reduce = reduce, .context = context});
    return MSS_OK;
}
