/* Running one function on several threads. */
#ifndef MSS_BASE_THREADS_H
#define MSS_BASE_THREADS_H

#include "base/status.h"

/* The cores that this process may use, or OMP_NUM_THREADS if that is set. */
size_t threads_available(void);

/* How many threads the calling thread may employ. It is 1 inside threads_run. */
size_t threads_allowed(void);
void threads_allow(size_t count);

/* Calls `body` on at most `count` threads, with member 0 on the caller's. Fewer run if the system
 * or BLAS takes no more, so bodies must draw their work from a common counter. */
void threads_run(size_t count, void (*body)(void *context, size_t member), void *context);

/* Monotonic. */
double clock_seconds(void);

#endif
