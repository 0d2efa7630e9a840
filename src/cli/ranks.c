#include "cli/ranks.h"

#include "base/farm.h"
#include "cli/terminal.h"

#include <stdlib.h>
#include <unistd.h>

#ifdef MSS_WITH_MPI
#include <mpi.h>

static bool started;

static void unite(double *values, size_t count) {
    enum { PIECE = 1 << 24 };
    for (size_t first = 0; first < count; first += PIECE)
        MPI_Allreduce(MPI_IN_PLACE, values + first, (int)smaller(PIECE, count - first),
                      MPI_UINT64_T, MPI_BOR, MPI_COMM_WORLD);
}

/* Starting MPI takes a third of a second, so it is done only under a launcher. */
mss_status ranks_start(mss_error *error) {
    if (!under_launcher())
        return MSS_OK;
    int provided = 0, rank = 0, size = 0;
    if (MPI_Init_thread(NULL, NULL, MPI_THREAD_FUNNELED, &provided) != MPI_SUCCESS)
        return FAIL(error, MSS_WRITE_FAILED, "MPI did not start");
    started = true;
    MPI_Comm_rank(MPI_COMM_WORLD, &rank);
    MPI_Comm_size(MPI_COMM_WORLD, &size);
    cluster_join((Cluster){.rank = (size_t)rank, .size = (size_t)size, .unite = unite});
    return MSS_OK;
}

void ranks_finish(int exit_status, int failed) {
    if (started && failed)
        MPI_Abort(MPI_COMM_WORLD, exit_status);
    else if (started)
        MPI_Finalize();
}
#else
mss_status ranks_start(mss_error *error) {
    const char *size = getenv("OMPI_COMM_WORLD_SIZE");
    if (size && strtol(size, NULL, 10) > 1)
        return BAD_INPUT(error, "this msstab was built without MPI, so every rank would do all the "
                                "work; build it with 'make MPI=1'");
    return MSS_OK;
}

void ranks_finish(int exit_status, int failed) {
    (void)exit_status;
    (void)failed;
}
#endif

void ranks_yield_to_first(void) {
    if (!cluster_is_first())
        sleep(2);
}
