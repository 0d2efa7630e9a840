/* The processes that run the same job. All of them must make each call that exchanges data. */
#ifndef MSS_BASE_CLUSTER_H
#define MSS_BASE_CLUSTER_H

#include "base/status.h"
#include "base/text.h"

typedef struct Cluster {
    size_t rank, size;
    mss_reduce *reduce;
    void *context;
} Cluster;

/* The program calls this once, before any job. */
void cluster_join(Cluster joined);
Cluster cluster_joined(void);
bool cluster_is_first(void);

/* See mss_reduce. */
void cluster_unite(void *words, size_t count);

/* Of all processes' values, each 0 or more, to within a factor of 2. */
double cluster_largest(double value);

/* Whether all processes have the same value. */
bool cluster_agrees(uint64_t value);

/* Gives the first process's text to the others, whose own must be empty. */
void cluster_broadcast(Text *text);

#endif
