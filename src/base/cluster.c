#include "base/cluster.h"

#include <math.h>
#include <string.h>

static Cluster cluster = {.size = 1};

void cluster_join(Cluster joined) {
    cluster = joined;
}

Cluster cluster_joined(void) {
    return cluster;
}

bool cluster_is_first(void) {
    return cluster.rank == 0;
}

void cluster_unite(void *words, size_t count) {
    cluster.reduce(words, count, cluster.context);
}

double cluster_largest(double value) {
    enum { BINADES = 128, LOWEST = -64 };
    double present[BINADES] = {0};
    if (value > 0)
        present[(size_t)fmax(0, fmin(BINADES - 1, ceil(log2(value)) - LOWEST))] = 1;
    if (cluster.size > 1)
        cluster_unite(present, BINADES);
    for (int k = BINADES; k-- > 0;)
        if (present[k] != 0)
            return ldexp(1, k + LOWEST);
    return 0;
}

bool cluster_agrees(uint64_t value) {
    uint64_t ones_and_zeros[] = {value, ~value};
    if (cluster.size > 1)
        cluster_unite(ones_and_zeros, COUNT(ones_and_zeros));
    return (ones_and_zeros[0] & ones_and_zeros[1]) == 0;
}

void cluster_broadcast(Text *text) {
    if (cluster.size == 1)
        return;
    uint64_t length = text->length;
    cluster_unite(&length, 1);
    for (size_t done = 0; done < length;) {
        uint64_t piece[1 << 13] = {0};
        const size_t size = smaller(sizeof piece, length - done);
        if (cluster_is_first())
            memcpy(piece, text->bytes + done, size);
        cluster_unite(piece, divide_up(size, sizeof *piece));
        if (!cluster_is_first())
            text_add_bytes(text, piece, size);
        done += size;
    }
}
