#include "cli/terminal.h"

#include "cli/failure.h"

#include <signal.h>
#include <stdlib.h>
#include <time.h>
#include <unistd.h>

static const char ERASE_LINE[] = "\r\033[K";
static volatile sig_atomic_t bar_shown, pending_signal;

bool under_launcher(void) {
    return getenv("OMPI_COMM_WORLD_SIZE") || getenv("PMIX_RANK") || getenv("PMI_RANK");
}

bool is_terminal(int descriptor) {
    return isatty(descriptor) && !under_launcher();
}

/* A short job needs no bar, a faster one cannot be read, and only a new job falls back so far. */
static const double QUIET_SECONDS = 1, REDRAW_SECONDS = 0.2, RESTART_DROP = 0.2;

int show_progress(double fraction, void *context) {
    enum { WIDTH = 30 };
    static double started, drawn, last_fraction = 2;
    (void)context;
    struct timespec clock;
    clock_gettime(CLOCK_MONOTONIC, &clock);
    const double now = (double)clock.tv_sec + 1e-9 * (double)clock.tv_nsec;
    if (fraction < last_fraction - RESTART_DROP)
        started = now; /* the next job */
    last_fraction = fraction;
    if (now - started < QUIET_SECONDS || now - drawn < REDRAW_SECONDS || fraction <= 0)
        return 0;
    drawn = now;
    const long left = (long)((now - started) * (1 - fraction) / fraction + 0.5);
    const int filled = (int)(fraction * WIDTH);
    fprintf(stderr, "%s[%.*s%*s] %3.0f%%  %ld:%02ld:%02ld left", ERASE_LINE, filled,
            "##############################", WIDTH - filled, "", 100 * fraction, left / 3600,
            left / 60 % 60, left % 60);
    bar_shown = 1;
    return 0;
}

void clear_progress(void) {
    if (bar_shown && write(STDERR_FILENO, ERASE_LINE, sizeof ERASE_LINE - 1) > 0)
        bar_shown = 0;
}

void honour_signals(void) {
    if (pending_signal == 0)
        return;
    clear_progress();
    signal(pending_signal, SIG_DFL);
    raise(pending_signal);
}

static void on_signal(int number) {
    pending_signal = pending_signal ? pending_signal : number;
    if (mss_interrupt())
        ualarm(1000, 0); /* look again shortly */
    else
        honour_signals();
}

void catch_signals(void) {
    static const int caught[] = {SIGINT, SIGTERM, SIGHUP, SIGALRM};
    const struct sigaction action = {.sa_handler = on_signal, .sa_flags = SA_RESTART};
    for (size_t k = 0; k < COUNT(caught); k++) {
        struct sigaction old;
        if (sigaction(caught[k], NULL, &old) == 0 &&
            (old.sa_handler != SIG_IGN || caught[k] == SIGALRM))
            sigaction(caught[k], &action, NULL);
    }
    signal(SIGXFSZ, SIG_IGN); /* so that a write fails instead */
}
