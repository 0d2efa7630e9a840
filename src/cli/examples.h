/* The studies of regions/ that need no other file, built into the program. */
#ifndef MSS_CLI_EXAMPLES_H
#define MSS_CLI_EXAMPLES_H

typedef struct Example {
    const char *name, *text;
} Example;

/* Ends with a NULL name. */
extern const Example EXAMPLES[];

#endif
