/* What OpenBLAS and ARPACK cannot bear. */
#include "support.h"

#include "base/threads.h"
#include "linalg/arnoldi.h"

#include <pthread.h>
#include <semaphore.h>
#include <stdatomic.h>
#include <sys/wait.h>
#include <unistd.h>

__attribute__((weak)) char *openblas_get_config(void);

static atomic_size_t present, most_present;

static void linger(void *context, size_t member) {
    (void)context, (void)member;
    const size_t now = ++present;
    for (size_t most = most_present; now > most;)
        if (atomic_compare_exchange_weak(&most_present, &most, now))
            break;
    usleep(20000);
    present--;
}

static void *act_as_a_job(void *threads) {
    blas_enter();
    threads_allow(*(size_t *)threads);
    threads_run(*(size_t *)threads, linger, NULL);
    blas_leave();
    return NULL;
}

TEST_EACH(no_more_threads_run_than_openblas_has_buffers_for, 3) {
    const size_t jobs = (size_t[]){1, 4, 200}[item];
    size_t threads_each = 400 / jobs;
    pthread_t callers[200];
    most_present = 0;
    for (size_t k = 0; k < jobs; k++)
        ck_assert_int_eq(pthread_create(&callers[k], NULL, act_as_a_job, &threads_each), 0);
    for (size_t k = 0; k < jobs; k++)
        pthread_join(callers[k], NULL);
    const char *stated = openblas_get_config ? strstr(openblas_get_config(), "MAX_THREADS=") : NULL;
    ck_assert_uint_le(most_present, stated ? strtoul(strchr(stated, '=') + 1, NULL, 10) : 400);
    ck_assert_uint_gt(most_present, 1);
    ck_assert_uint_eq(blas_reserve(blas_seats()), blas_seats() - 1); /* all but this test's own */
    blas_release(blas_seats() - 1);
}

enum { ORDER = 30 };
static sem_t inside, forked;

/* diag(1, ..., ORDER), which pauses once if it has a count of products left. */
static void apply_diagonal(void *products_left, const double *in, double *out) {
    for (size_t i = 0; i < ORDER; i++)
        out[i] = (double)(i + 1) * in[i];
    if (products_left && --*(int *)products_left == 0) {
        sem_post(&inside);
        sem_wait(&forked);
    }
}

static bool finds_the_largest(int *products_left) {
    Arena arena = {0};
    double vector[ORDER], value = 0;
    for (size_t i = 0; i < ORDER; i++)
        vector[i] = 1;
    const Arnoldi problem = {.size = ORDER,
                             .apply = apply_diagonal,
                             .context = products_left,
                             .first_basis_size = 1,
                             .basis_size = 12,
                             .most_products = 1000,
                             .tolerance = 1e-12};
    blas_enter();
    const mss_status status = arnoldi_rightmost(&arena, &problem, vector, &value, NULL);
    blas_leave();
    arena_free(&arena);
    return status == MSS_OK && fabs(value / ORDER - 1) < 1e-10;
}

static void *solve_with_a_pause(void *found) {
    *(bool *)found = finds_the_largest(&(int){15});
    return NULL;
}

TEST(a_child_forked_during_a_solve_can_solve) {
    pthread_t thread;
    bool found = false;
    sem_init(&inside, 0, 0);
    sem_init(&forked, 0, 0);
    ck_assert_int_eq(pthread_create(&thread, NULL, solve_with_a_pause, &found), 0);
    sem_wait(&inside);
    const pid_t child = fork();
    if (child == 0) {
        signal(SIGALRM, SIG_DFL);
        alarm(20);
        _exit(finds_the_largest(NULL) && blas_reserve(blas_seats()) == blas_seats() - 1 ? 0 : 1);
    }
    sem_post(&forked);
    pthread_join(thread, NULL);
    int outcome = -1;
    waitpid(child, &outcome, 0);
    ck_assert_int_eq(outcome, 0);
    ck_assert(found);
}
