/* What the readers of a study's sections share: names and numbers. */
#ifndef MSS_STUDY_READER_H
#define MSS_STUDY_READER_H

#include "study/problem.h"

typedef struct Reader {
    Arena *arena;
    const mss_study *study;
    const mss_options *options;
    Problem *problem;
    Graph *graph;
    Shelf shelf;
    size_t depth; /* of parameters being read for each other */
    bool located; /* the failure has its file and line already */
    mss_error *error;
} Reader;

/* Which names an expression may use besides the parameters. */
typedef enum Names { PARAMETERS_ONLY, WITH_MATRICES, WITH_STATES } Names;

mss_status read_parameters(Reader *r);
mss_status find_parameter(const Reader *r, const Value *name, size_t *index);

mss_status read_expression(Reader *r, const Value *value, Names names, Node *node);
mss_status read_scheme(Reader *r, const Value *name, Scheme *scheme);

mss_status read_real(Reader *r, const Value *value, const char *what, double *number);

/* These two leave `number` as it is if `value` is NULL. */
mss_status read_positive(Reader *r, const Value *value, const char *what, double *number);
mss_status read_whole(Reader *r, const Value *value, const char *what, double least, double most,
                      uint64_t *number);

/* [low, high] */
mss_status read_range(Reader *r, const Value *value, double *from, double *to);

/* One expression for each state. If `value` is NULL or a single expression, all are equal. */
mss_status read_state(Reader *r, const Value *value, const char *what, Node fallback,
                      const Node **state);

mss_status read_equation(Reader *r);
mss_status read_region(Reader *r, const Value *region);

#endif
