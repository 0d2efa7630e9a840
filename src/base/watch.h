/* The caller's progress function, within reach of each long loop on each thread of a job. So a job
 * can be cancelled also where it cannot tell how far it is. */
#ifndef MSS_BASE_WATCH_H
#define MSS_BASE_WATCH_H

#include "base/status.h"

#include <pthread.h>
#include <stdatomic.h>

typedef struct Watch {
    mss_progress *progress;
    void *context;
    pthread_t owner; /* which alone calls `progress` */
    double fraction, told_at;
    bool slow; /* its last call was */
    atomic_bool cancelled;
} Watch;

/* The watch of a job that starts now, on this thread. */
void watch_start(Watch *watch, mss_progress *progress, void *context);

/* That of this thread; NULL if there is none. */
Watch *watch_current(void);
void watch_follow(Watch *watch);

/* Passes the fraction on, but to a slow function only now and then. Its context is the watch. */
mss_progress watch_tell;

/* Now and then tells the last fraction again, and fails once the job is cancelled. */
mss_status watch_poll(mss_error *error);

#endif
