#include "cli/ranks.h"

#include "cli/failure.h"
#include "cli/terminal.h"

#include <stdlib.h>
#include <unistd.h>

static int rank;

bool is_first_rank(void) {
    return rank == 0;
}

/* Refuses to be one of several copies that know nothing of each other. The variables are those of
 * Open MPI, MPICH and srun; mpirun may itself use srun, and SLURM_NTASKS is set without it. */
static mss_status check_alone(const char *cause, const char *cure, mss_error *error) {
    static const char *const sizes[] = {"OMPI_COMM_WORLD_SIZE", "PMI_SIZE", "SLURM_STEP_NUM_TASKS"};
    for (size_t k = 0; k < COUNT(sizes); k++) {
        const char *size = getenv(sizes[k]);
        if (size && strtol(size, NULL, 10) > 1)
            return BAD_INPUT(error,
                             "%s, so each of %.20s ranks would do all the work; %s, or set %s=1 if "
                             "each has a job of its own",
                             cause, size, cure, sizes[k]);
        if (size)
            break;
    }
    return MSS_OK;
}

#ifdef MSS_WITH_MPI
#include <mpi.h>

static bool started;

static void unite(void *words, size_t count, void *context) {
    enum { PIECE = 1 << 24 }; /* MPI counts in an int */
    (void)context;
    for (size_t first = 0; first < count; first += PIECE)
        MPI_Allreduce(MPI_IN_PLACE, (uint64_t *)words + first,
                      count - first < PIECE ? (int)(count - first) : PIECE, MPI_UINT64_T, MPI_BOR,
                      MPI_COMM_WORLD);
}

/* Starting MPI takes a third of a second, so it is done only under a launcher. */
mss_status ranks_start(mss_error *error) {
    static const char cause[] = "the launcher did not connect the ranks",
                      cure[] = "use this MPI's own mpirun or 'srun --mpi=pmix'";
    if (!under_launcher())
        return check_alone(cause, cure, error);
    int provided = 0, size = 0;
    if (MPI_Init_thread(NULL, NULL, MPI_THREAD_FUNNELED, &provided) != MPI_SUCCESS)
        return FAIL(error, MSS_WRITE_FAILED, "MPI did not start");
    started = true;
    MPI_Comm_rank(MPI_COMM_WORLD, &rank);
    MPI_Comm_size(MPI_COMM_WORLD, &size);
    TRY(mss_cluster_join((size_t)rank, (size_t)size, unite, NULL, error));
    return size > 1 ? MSS_OK : check_alone(cause, cure, error);
}

void ranks_finish(int exit_status, int failed) {
    if (started && failed)
        MPI_Abort(MPI_COMM_WORLD, exit_status);
    else if (started)
        MPI_Finalize();
}
#else
mss_status ranks_start(mss_error *error) {
    return check_alone("this msstab was built without MPI", "build it with 'make MPI=1'", error);
}

void ranks_finish(int exit_status, int failed) {
    (void)exit_status;
    (void)failed;
}
#endif

void ranks_yield_to_first(void) {
    enum { GRACE_SECONDS = 2 }; /* ranks reach the same failure well within this */
    if (!is_first_rank())
        sleep(GRACE_SECONDS);
}
