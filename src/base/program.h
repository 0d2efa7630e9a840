/* Runs another program, without a shell, in a private folder that is then removed. */
#ifndef MSS_BASE_PROGRAM_H
#define MSS_BASE_PROGRAM_H

#include "base/status.h"
#include "base/text.h"

enum { MOST_PRODUCTS = 2 };

typedef struct Invocation {
    /* For the caller to set. */
    const char *const *arguments; /* from the program's name to NULL */
    const char *input_name;       /* of the file that gets `input` */
    Text input;
    const char *product_names[MOST_PRODUCTS]; /* of the files that it may write */
    double seconds;                           /* after which it is killed; 0 for never */

    bool missing, succeeded;
    Text output, log, products[MOST_PRODUCTS];
} Invocation;

/* A program that is missing or fails is no failure here. `invocation_free` follows in any case. */
mss_status program_run(Invocation *invocation, mss_error *error);
void invocation_free(Invocation *invocation);

#endif
