/* A formula's vectors and matrices are matrix nodes over leaves that stand for Y, f(U), A and the
 * like. This takes such nodes apart into the parts of stages. */
#ifndef MSS_SCHEME_VECTORS_H
#define MSS_SCHEME_VECTORS_H

#include "scheme/stages.h"

typedef enum LeafKind { VALUE_LEAF, TERM_LEAF, JACOBIAN_LEAF, LINEAR_LEAF, LEAF_KINDS } LeafKind;

Node vector_leaf(const Step *step, LeafKind kind, size_t stage, size_t term);

typedef enum Form { NUMBER, VECTOR, STATE, MATRIX } Form;

/* A STATE is a vector with a stage's value in it, and not only terms. */
Form form_of(const Graph *graph, Node node);

typedef struct Vectors {
    Step *step;
    Node linear;  /* what LINEAR_LEAF stands for */
    size_t parts; /* so far */
    mss_error *error;
} Vectors;

mss_status vector_into_stage(Vectors *vectors, Node vector, size_t stage);

/* The stage that the vector is, or SIZE_MAX. */
size_t vector_stage(const Step *step, Node vector);

#endif
