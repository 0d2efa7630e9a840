#include "linalg/arnoldi.h"

#include <arpack.h>
#include <math.h>
#include <pthread.h>

/* An imaginary part below this fraction of the real one is the solver's error. */
static const double NEARLY_REAL = 1e-9;

/* ARPACK keeps its state in static variables. */
static pthread_mutex_t arpack_lock = PTHREAD_MUTEX_INITIALIZER;

/* The thread that held the lock does not live on in a forked child. What it left in ARPACK does no
 * harm, as each solve sets that state anew. */
static void renew_lock(void) {
    pthread_mutex_init(&arpack_lock, NULL);
}

static void watch_forks(void) {
    pthread_atfork(NULL, NULL, renew_lock);
}

static mss_status iterate(Arena *arena, const Arnoldi *problem, double *vector, double *value,
                          mss_error *error) {
    const size_t size = problem->size, width = smaller(problem->basis_size, size),
                 long_size = 3 * width * (width + 2);
    double *basis = NEW(arena, double, size *width), *exchange = NEW(arena, double, 3 * size),
           *found = NEW(arena, double, 3 * size);
    double *work = NEW(arena, double, long_size + 3 * width);
    a_int *selection = NEW(arena, a_int, width);
    if (!basis || !exchange || !found || !work || !selection)
        return NO_MEMORY(error);
    const a_int n = (a_int)size, ncv = (a_int)width, lworkl = (a_int)long_size;
    a_int request = 0, info = 1, place[14] = {0};
    a_int settings[11] = {
        [0] = 1, [2] = (a_int)larger(1, 2 * problem->most_products / width), [6] = 1};
    size_t products = 0;
    for (;; products++) {
        dnaupd_c(&request, "I", n, "LR", 1, problem->tolerance, vector, ncv, basis, n, settings,
                 place, exchange, work, lworkl, &info);
        if (request != 1 && request != -1)
            break;
        double *image = exchange + place[1] - 1;
        problem->apply(problem->context, exchange + place[0] - 1, image);
        if (!isfinite(vector_largest(size, image)))
            return FAIL(error, MSS_OVERFLOW,
                        "the moment operator overflowed; rescale the equation");
    }
    double real[3] = {0}, imaginary[3] = {0};
    if (info == 0)
        dneupd_c(1, "A", selection, real, imaginary, found, n, 0, 0, work + long_size, "I", n, "LR",
                 1, problem->tolerance, vector, ncv, basis, n, settings, place, exchange, work,
                 lworkl, &info);
    if (info != 0 || settings[4] < 1)
        return FAIL(error, MSS_NO_CONVERGENCE, "ARPACK did not converge in %zu products (code %d)",
                    products, (int)info);
    if (fabs(imaginary[0]) > NEARLY_REAL * fabs(real[0]))
        return FAIL(error, MSS_NO_CONVERGENCE,
                    "ARPACK found a complex eigenvalue where a real one must be");
    *value = real[0];
    vector_copy(size, found, vector);
    return MSS_OK;
}

mss_status arnoldi_rightmost(Arena *arena, const Arnoldi *problem, double *vector, double *value,
                             mss_error *error) {
    const ArenaBlock *mark = arena->used;
    static pthread_once_t once = PTHREAD_ONCE_INIT;
    pthread_once(&once, watch_forks);
    pthread_mutex_lock(&arpack_lock);
    const mss_status status = iterate(arena, problem, vector, value, error);
    pthread_mutex_unlock(&arpack_lock);
    arena_release(arena, mark);
    return status;
}
