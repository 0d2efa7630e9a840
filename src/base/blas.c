#include "base/blas.h"

#include "base/limits.h"

#include <pthread.h>
#include <stdlib.h>
#include <string.h>

/* Weak, so that any BLAS will do. */
__attribute__((weak)) char *openblas_get_config(void);
__attribute__((weak)) int openblas_get_parallel(void);
__attribute__((weak)) int openblas_get_num_threads(void);
__attribute__((weak)) void openblas_set_num_threads(int count);
__attribute__((weak)) int omp_get_max_threads(void);
__attribute__((weak)) void omp_set_num_threads(int count);

enum {
    OPENMP_BUILD = 2, /* from openblas_get_parallel */
    SERIAL_SEATS = 50 /* the buffers of a build that states no MAX_THREADS */
};

static pthread_mutex_t lock = PTHREAD_MUTEX_INITIALIZER;
static pthread_cond_t seat_freed = PTHREAD_COND_INITIALIZER;
static size_t seats = MAX_THREADS, taken, waiting, users;
static int outer_threads = 1;

static _Thread_local size_t depth;
static _Thread_local int outer_openmp_threads;

static void lock_seats(void) {
    pthread_mutex_lock(&lock);
}

static void unlock_seats(void) {
    pthread_mutex_unlock(&lock);
}

/* Only the thread that forked lives on in the child. */
static void vacate_seats(void) {
    taken = depth > 0;
    waiting = 0;
    pthread_cond_init(&seat_freed, NULL);
    unlock_seats();
}

/* OpenBLAS has a buffer for each of MAX_THREADS callers, and past those it corrupts its memory. */
static void count_seats(void) {
    static const char key[] = "MAX_THREADS=";
    pthread_atfork(lock_seats, unlock_seats, vacate_seats);
    if (!openblas_get_config)
        return;
    const char *stated = strstr(openblas_get_config(), key);
    seats = stated ? larger(1, strtoul(stated + strlen(key), NULL, 10)) : SERIAL_SEATS;
}

size_t blas_seats(void) {
    static pthread_once_t once = PTHREAD_ONCE_INIT;
    pthread_once(&once, count_seats);
    return seats;
}

/* That build follows OpenMP's setting, of which each thread has its own. */
static bool follows_openmp(void) {
    return openblas_get_parallel && omp_get_max_threads && omp_set_num_threads &&
           openblas_get_parallel() == OPENMP_BUILD;
}

static void keep_to_this_thread(void) {
    if (follows_openmp())
        omp_set_num_threads(1);
}

void blas_enter(void) {
    if (depth > 0) {
        depth++;
        return;
    }
    const size_t most = blas_seats();
    outer_openmp_threads = follows_openmp() ? omp_get_max_threads() : 0;
    lock_seats();
    for (waiting++; taken >= most;)
        pthread_cond_wait(&seat_freed, &lock);
    waiting--;
    taken++;
    depth = 1;
    if (users++ == 0 && openblas_get_num_threads && openblas_set_num_threads) {
        outer_threads = openblas_get_num_threads();
        if (outer_threads != 1)
            openblas_set_num_threads(1);
    }
    unlock_seats();
    keep_to_this_thread();
}

void blas_leave(void) {
    if (--depth > 0)
        return;
    lock_seats();
    if (--users == 0 && outer_threads != 1)
        openblas_set_num_threads(outer_threads);
    unlock_seats();
    if (outer_openmp_threads > 0)
        omp_set_num_threads(outer_openmp_threads);
    blas_release(1);
}

/* A job that waits to begin goes before more threads for one that runs. */
size_t blas_reserve(size_t wanted) {
    const size_t most = blas_seats();
    lock_seats();
    const size_t granted = smaller(wanted, most - smaller(most, taken + waiting));
    taken += granted;
    unlock_seats();
    return granted;
}

void blas_release(size_t count) {
    lock_seats();
    taken -= smaller(count, taken);
    pthread_cond_broadcast(&seat_freed);
    unlock_seats();
}

void blas_enter_reserved(void) {
    depth = 1;
    keep_to_this_thread();
}
