#include "base/watch.h"

#include "base/threads.h"

#include <math.h>

/* Soon enough for a person, and too seldom for a slow progress function to matter. */
static const double SECONDS_BETWEEN_POLLS = 0.1;

/* Tasks may take microseconds, and a function in Python waits 5 ms while another thread runs. */
static const double SLOW_SECONDS = 1e-3;

static _Thread_local Watch *current;

void watch_start(Watch *watch, mss_progress *progress, void *context) {
    *watch = (Watch){
        .progress = progress, .context = context, .owner = pthread_self(), .told_at = -INFINITY};
    current = progress ? watch : NULL;
}

Watch *watch_current(void) {
    return current;
}

void watch_follow(Watch *watch) {
    current = watch;
}

int watch_tell(double fraction, void *context) {
    Watch *watch = context;
    const double now = clock_seconds();
    const bool too_soon =
        watch->slow && fraction < 1 && now - watch->told_at < SECONDS_BETWEEN_POLLS;
    watch->fraction = fraction;
    if (!watch->cancelled && !too_soon) {
        watch->cancelled = watch->progress(fraction, watch->context) != 0;
        watch->told_at = clock_seconds();
        watch->slow = watch->told_at - now > SLOW_SECONDS;
    }
    return watch->cancelled;
}

mss_status watch_poll(mss_error *error) {
    if (!current)
        return MSS_OK;
    if (pthread_equal(current->owner, pthread_self()) &&
        clock_seconds() - current->told_at >= SECONDS_BETWEEN_POLLS)
        watch_tell(current->fraction, current);
    return current->cancelled ? FAIL(error, MSS_CANCELLED, "cancelled") : MSS_OK;
}
