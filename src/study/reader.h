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
    UserSchemes user_schemes;
    size_t depth;         /* of parameters being read for each other */
    size_t order;         /* of the arrays in the expression last read; 0 if it had none */
    size_t array_entries; /* that ones() and diag() have made */
    Node *sizes;          /* the arguments of eye() and the like */
    size_t size_count;
    bool draft;      /* a C caller may yet set the matrices, so the mass is not applied */
    bool exact;      /* the graph is to be */
    bool met_matrix; /* where a number belongs */
    bool located;    /* the failure has its file and line already */
    mss_error *error;
} Reader;

/* Which names an expression may use besides the parameters. The vectors are zeros() and ones(). */
typedef enum Names { PARAMETERS_ONLY, WITH_MATRICES, WITH_STATES, WITH_VECTORS } Names;

mss_status read_parameters(Reader *r);
mss_status find_parameter(const Reader *r, const Value *name, size_t *index);

/* Whether a parameter or a matrix of the study has the name. */
bool is_defined(const Reader *r, const char *name);

/* Reads x(1), or an array such as [a b; c d] or eye(2), at `text` in the expression `value`. If
 * there is none, `*length` is 0. */
mss_status read_array(Reader *r, const Value *value, Names names, const char *text, size_t *length,
                      Node *node);

/* A square of entries; r->order is then its order. */
mss_status read_entries(Reader *r, const Value *value, Node *matrix);

/* Refuses a parameter on which the size of an array depends. */
mss_status check_may_vary(const Reader *r, const Value *name, size_t parameter);

mss_status read_expression(Reader *r, const Value *value, Names names, Node *node);
mss_status read_scheme(Reader *r, const Value *name, Scheme *scheme);

mss_status read_real(Reader *r, const Value *value, const char *what, double *number);

/* These two leave `number` as it is if `value` is NULL. */
mss_status read_positive(Reader *r, const Value *value, const char *what, double *number);
mss_status read_whole(Reader *r, const Value *value, const char *what, double least, double most,
                      uint64_t *number);

/* [low, high] */
mss_status read_range(Reader *r, const Value *value, double *from, double *to);

/* The key `states`, into the problem; there are none if it is missing. */
mss_status read_state_names(Reader *r);

/* Once the dimension is known: each of the user's states is one of the equation. */
mss_status number_states(Reader *r);

/* The number of the state with that name, from 1; 0 if there is none. It may be past the last. */
size_t state_number(const States *states, const char *name);

/* One expression for each of the user's states, of which those of the equation are kept. If `value`
 * is NULL or a single expression, all are equal. */
mss_status read_state(Reader *r, const Value *value, const char *what, Node fallback,
                      const Node **state);

/* For the job's table. A text of NULL means that memory ran out. */
mss_status add_warning(Reader *r, const char *text);

bool has_chosen_schemes(const Reader *r);
mss_status read_schemes(Reader *r);
mss_status read_scheme_list(Reader *r, const Value *names, SchemeList *list);

/* Once all is read: refuses a scheme for another kind of noise, and warns of users' schemes. */
mss_status review_schemes(Reader *r);

mss_status read_equation(Reader *r);
mss_status read_region(Reader *r, const Value *region);

#endif
