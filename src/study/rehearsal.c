#include "study/rehearsal.h"

#include <errno.h>
#include <fcntl.h>
#include <signal.h>
#include <stdlib.h>
#include <sys/resource.h>
#include <sys/wait.h>
#include <time.h>
#include <unistd.h>

/* fork() would run OpenBLAS's handler, which can hang while another thread computes. Before glibc
 * 2.34 there is no _Fork, and so no rehearsal. */
extern pid_t _Fork(void) __attribute__((weak)); // NOLINT(readability-redundant-declaration)

static void limit_memory(size_t bytes) {
    char pages[32] = "";
    const int file = open("/proc/self/statm", O_RDONLY);
    if (file < 0 || read(file, pages, sizeof pages - 1) <= 0)
        return;
    const rlim_t most = strtoul(pages, NULL, 10) * (rlim_t)sysconf(_SC_PAGESIZE) + bytes;
    setrlimit(RLIMIT_AS, &(struct rlimit){most, most});
}

static _Noreturn void perform(const Rehearsal *rehearsal) {
    for (int number = 1; number < SIGRTMIN; number++)
        sigaction(number, &(struct sigaction){.sa_handler = SIG_DFL}, NULL);
    const int nowhere = open("/dev/null", O_WRONLY);
    dup2(nowhere, STDOUT_FILENO);
    dup2(nowhere, STDERR_FILENO);
    setrlimit(RLIMIT_CORE, &(struct rlimit){0, 0});
    const rlim_t seconds = (rlim_t)rehearsal->seconds;
    setrlimit(RLIMIT_CPU, &(struct rlimit){seconds, seconds});
    limit_memory(rehearsal->bytes);
    _exit(rehearsal->run(rehearsal->context) ? EXIT_SUCCESS : EXIT_FAILURE);
}

static long long processor_time(pid_t child) {
    clockid_t clock = 0;
    struct timespec used = {0};
    if (clock_getcpuclockid(child, &clock) == 0)
        clock_gettime(clock, &used);
    return used.tv_sec * 1000000000LL + used.tv_nsec;
}

bool rehearsal_fails(const Rehearsal *rehearsal) {
    /* A copy that stands still for half a second waits for a lock of another thread's. */
    enum { PAUSE_NANOSECONDS = 500000, MOST_IDLE_PAUSES = 1000 };
    const pid_t child = _Fork ? _Fork() : -1;
    if (child == 0)
        perform(rehearsal);
    if (child < 0)
        return false;
    int status = 0;
    long long before = 0;
    for (int idle = 0; idle < MOST_IDLE_PAUSES;) {
        const pid_t ended = waitpid(child, &status, WNOHANG);
        if (ended != 0)
            return ended == child && status != 0;
        nanosleep(&(struct timespec){.tv_nsec = PAUSE_NANOSECONDS}, NULL);
        const long long now = processor_time(child);
        idle = now == before ? idle + 1 : 0;
        before = now;
    }
    kill(child, SIGKILL);
    while (waitpid(child, &status, 0) < 0 && errno == EINTR)
        continue;
    return false;
}
