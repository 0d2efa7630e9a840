#include "cli/flags.h"

#define FOR(command) (1U << (command))

const Command COMMAND_LIST[COMMANDS] = {
    [RADIUS] = {"radius", "STUDY", "whether each scheme is mean-square stable at the study's point",
                mss_radius},
    [MATRIX] = {"matrix", "STUDY", "the Kronecker stability matrix of one --scheme", mss_matrix},
    [GRID] = {"grid", "STUDY", "the radius over the region", mss_grid},
    [BOUNDARY] = {"boundary", "STUDY", "every curve in the region on which the radius is 1",
                  mss_boundary},
    [STEPS] = {"steps", "STUDY", "every interval of stable, or of faithful, step sizes", mss_steps},
    [MOMENTS] = {"moments", "STUDY", "second moments over time, predicted and simulated",
                 mss_moments},
    [EXPECT] = {"expect", "STUDY",
                "means and variances, or the means that the study observes, over time", mss_expect},
    [VERIFY] = {"verify", "STUDY", "whether simulation agrees with the radius", mss_verify},
    [SIMULATE] = {"simulate", "STUDY", "sample paths", mss_simulate},
    [CONVERGE] = {"converge", "STUDY", "strong and weak errors, cost and fitted orders",
                  mss_converge},
    [RUN] = {"run", "STUDY --out DIR",
             "all that the study asks for: tables, figures, their scripts and index.html", mss_run},
    [ANALYSE] = {"analyse", "SCHEME", "a scheme's exact stability function, A-stability and length",
                 mss_analyse},
    [SCHEMES] = {"schemes", "[NAME]", "the catalogue, or one scheme as a file", NULL},
    [INIT] = {"init", "[EXAMPLE]", "a commented study to start from", NULL},
};

const Flag FLAG_LIST[FLAGS] = {
    [FLAG_MOMENT] = {"moment", "P",
                     "follow E|Y|^P, or almost every path for 0; boundary takes several",
                     FOR(RADIUS) | FOR(GRID) | FOR(BOUNDARY) | FOR(STEPS) | FOR(VERIFY)},
    [FLAG_SIZE] = {"size", "NXxNY", "points along each axis, ends included", FOR(GRID)},
    [FLAG_PLOT_RATE] = {"plot-rate", NULL, "with --plot: draw the rate in place of the radius",
                        FOR(GRID)},
    [FLAG_RESOLUTION] = {"resolution", "N",
                         "how fine the search is: what is narrower than 1/N can be missed",
                         FOR(BOUNDARY) | FOR(STEPS) | FOR(VERIFY) | FOR(RUN)},
    [FLAG_RANGE] = {"range", "LO:HI", "the steps to search; by default chosen from the equation",
                    FOR(STEPS) | FOR(RUN)},
    [FLAG_RATE_ERROR] = {"rate-error", "E",
                         "ask also for the equation's rate, to within this fraction",
                         FOR(STEPS) | FOR(RUN)},
    [FLAG_BY_PATHS] = {"by-paths", NULL,
                       "find instead the step up to which no path from the start blows up",
                       FOR(STEPS) | FOR(RUN)},
    [FLAG_ESTIMATOR] = {"estimator", "resampled|plain",
                        "by default resampled, if the equation is linear", FOR(MOMENTS) | FOR(RUN)},
    [FLAG_EVERY] = {"every", "K", "keep every Kth step",
                    FOR(MOMENTS) | FOR(EXPECT) | FOR(SIMULATE) | FOR(RUN)},
    [FLAG_SAMPLE] = {"sample", "N", "check N points on either side of each boundary", FOR(VERIFY)},
    [FLAG_KIND] = {"kind", "strong|weak", "only this experiment", FOR(CONVERGE) | FOR(RUN)},
    [FLAG_CHECKPOINT] = {"checkpoint", "FILE", "save progress there, and resume from it",
                         FOR(MOMENTS) | FOR(EXPECT) | FOR(VERIFY) | FOR(CONVERGE)},
    [FLAG_PROVE] = {"prove", NULL, "add an enclosure that is proved to hold the radius",
                    FOR(RADIUS)},
    [FLAG_LATEX] = {"latex", NULL, "write the formulas in LaTeX", FOR(ANALYSE)},
    [FLAG_CERTIFICATE] = {"certificate", "FILE", "save the questions for Z3, in SMT-LIB",
                          FOR(ANALYSE)},
    [FLAG_TIME_LIMIT] = {"time-limit", "SECONDS", "for each question to Z3; by default 10",
                         FOR(ANALYSE)},
    [FLAG_OUT] = {"out", "DIR", "the folder to write to", FOR(RUN)},
    [FLAG_FIGURES] = {"figures", "LIST", "of svg, png, pdf and tex; by default svg,png,pdf",
                      FOR(RUN)},
    [FLAG_PLOT] = {"plot", "FILE", "draw the result: svg, png, pdf or tex, or gp for the script",
                   FOR(GRID) | FOR(BOUNDARY) | FOR(STEPS) | FOR(MOMENTS) | FOR(EXPECT) |
                       FOR(VERIFY) | FOR(SIMULATE) | FOR(CONVERGE)},
    [FLAG_SCHEME] = {"scheme", "S", "use this scheme instead of the study's (repeatable)", 0},
    [FLAG_SCHEME_FILE] = {"scheme-file", "FILE", "load a scheme (repeatable)", 0},
    [FLAG_SET] = {"set", "NAME=VALUE", "change a parameter (repeatable)", 0},
    [FLAG_STEP] = {"step", "H", "the step size", 0},
    [FLAG_PATHS] = {"paths", "N", "the number of paths to simulate", 0},
    [FLAG_TIME] = {"time", "T", "how long to simulate", 0},
    [FLAG_SEED] = {"seed", "N", "of the random numbers", 0},
    [FLAG_THREADS] = {"threads", "N", "by default every core", 0},
    [FLAG_OUTPUT] = {"output", "FILE", "write the result there instead of to standard output", 0},
    [FLAG_FORMAT] = {"format", "table|csv|json|npy",
                     "by default a table on a terminal, else CSV; npy is for grid", 0},
    [FLAG_QUIET] = {"quiet", NULL, "no progress and no warnings", 0},
    [FLAG_HELP] = {"help", NULL, "describe a command", 0},
    [FLAG_VERSION] = {"version", NULL, "print the version", 0},
};

static void print_flags(CommandId command, bool common) {
    for (const Flag *flag = FLAG_LIST; flag < FLAG_LIST + FLAGS; flag++) {
        if ((flag->commands == 0) != common || !flag_suits(flag, command))
            continue;
        const int width = printf("  --%s %s", flag->name, flag->value ? flag->value : "");
        printf("%*s%s\n", width < 31 ? 31 - width : 1, "", flag->summary);
    }
}

void print_help(CommandId command) {
    if (command < COMMANDS) {
        printf("usage: msstab %s %s [options]\n\nGives %s.\n\n", COMMAND_LIST[command].name,
               COMMAND_LIST[command].operand, COMMAND_LIST[command].summary);
        print_flags(command, false);
    } else {
        printf("usage: msstab COMMAND STUDY [options]\n\nMean-square stability of numerical "
               "schemes for stochastic differential equations.\n\n");
        for (const Command *each = COMMAND_LIST; each < COMMAND_LIST + COMMANDS; each++)
            printf("  %-10s%s\n", each->name, each->summary);
        printf("\nOptions for all commands; 'msstab COMMAND --help' adds the command's own:\n");
    }
    print_flags(command, true);
    printf("\nExit status: 0 done, 1 the computation or a write failed, 2 bad input, 3 "
           "contradicted.\n");
    if (command == COMMANDS)
        printf("To begin:  msstab init > study.yaml && msstab radius study.yaml\n");
}
