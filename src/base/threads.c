#include "base/threads.h"

#include "base/blas.h"
#include "base/limits.h"
#include "base/watch.h"

#include <pthread.h>
#include <sched.h>
#include <stdlib.h>
#include <time.h>

static _Thread_local size_t allowed = 1;

size_t threads_allowed(void) {
    return allowed;
}

void threads_allow(size_t count) {
    allowed = larger(1, smaller(count, smaller(MAX_THREADS, blas_seats())));
}

size_t threads_available(void) {
    const char *setting = getenv("OMP_NUM_THREADS");
    const long wanted = setting ? strtol(setting, NULL, 10) : 0;
    if (wanted > 0)
        return (size_t)wanted;
    cpu_set_t cores;
    return sched_getaffinity(0, sizeof cores, &cores) == 0 ? (size_t)CPU_COUNT(&cores) : 1;
}

typedef struct Member {
    pthread_t thread;
    void (*body)(void *context, size_t member);
    void *context;
    size_t index;
    Watch *watch;
} Member;

static void *run_member(void *argument) {
    const Member *member = argument;
    blas_enter_reserved();
    watch_follow(member->watch);
    member->body(member->context, member->index);
    return NULL;
}

void threads_run(size_t count, void (*body)(void *context, size_t member), void *context) {
    const size_t outer = allowed;
    const size_t helpers = count > 1 && outer > 1 ? blas_reserve(smaller(count, outer) - 1) : 0;
    count = helpers + 1;
    Member *members = count > 1 ? calloc(count, sizeof *members) : NULL;
    size_t started = 1;
    for (; members && started < count; started++) {
        members[started] =
            (Member){.body = body, .context = context, .index = started, .watch = watch_current()};
        if (pthread_create(&members[started].thread, NULL, run_member, &members[started]) != 0)
            break;
    }
    if (started > 1)
        allowed = 1;
    body(context, 0);
    allowed = outer;
    for (size_t i = 1; i < started; i++)
        pthread_join(members[i].thread, NULL);
    free(members);
    if (helpers > 0)
        blas_release(helpers);
}

double clock_seconds(void) {
    struct timespec now;
    clock_gettime(CLOCK_MONOTONIC, &now);
    return (double)now.tv_sec + 1e-9 * (double)now.tv_nsec;
}
