/* A study, read and checked together with the options of one job. Nodes are of equation.graph. */
#ifndef MSS_STUDY_PROBLEM_H
#define MSS_STUDY_PROBLEM_H

#include "equation/states.h"
#include "search/window.h"
#include "simulate/observe.h"
#include "study/study.h"

typedef struct Parameter {
    const char *name;
    const Value *definition; /* NULL for the default step */
    const Value *key;        /* the study's `period` or `delay`, if it is one of those */
    bool is_set;             /* by the options */
    enum { UNREAD, BEING_READ, READ } progress;
    Node node;
} Parameter;

typedef struct Panel {
    Setting setting;
    const char *text; /* the value as it was typed */
} Panel;

typedef struct Region {
    bool given, has_panels;
    Window window;
    const char *panel_name, *panel_label;
    Panel *panels;
    size_t panel_count; /* 1 without panels */
    Place *marks;
    size_t mark_count;
} Region;

/* Zero stands for a default that depends on the job. */
typedef struct Simulation {
    bool given;
    const Node *initial;
    double time;
    uint64_t paths, seed, every;
    mss_estimator estimators[2];
    Observable *observables;
    size_t observable_count;
} Simulation;

typedef struct StepRange {
    bool given;
    double from, to, rate_error;
} StepRange;

typedef struct SchemeList {
    Scheme *schemes;
    size_t count;
} SchemeList;

/* A strong or weak convergence experiment. */
typedef struct ConvergenceSpec {
    const Value *source; /* NULL if there is none */
    double *steps;
    size_t step_count;
    SchemeList schemes;
    bool has_reference;
    Scheme reference;
    double reference_step;
    Node functional;
    uint64_t paths;
} ConvergenceSpec;

/* The drift, or an item of `noise`. */
typedef struct StatedTerm {
    const Value *value; /* NULL if the document has none */
    bool has_function;  /* for a `diagonal`: it holds expressions, not a matrix */
} StatedTerm;

typedef struct Problem {
    const char *file, *title;
    Equation equation;
    StatedTerm *stated_terms;
    size_t stated_count;
    States states;
    Parameter *parameters;
    size_t parameter_count;
    SchemeList schemes;
    const char **warnings;
    size_t warning_count;
    Region region;
    StepRange steps;
    Simulation simulation;
    ConvergenceSpec strong, weak;
    uint64_t scheme_hash; /* of the options' scheme files */
} Problem;

/* Adds those of the options, which become sources of the arena. */
mss_status load_scheme_files(Arena *arena, const mss_options *options, SchemeFiles *files,
                             mss_error *error);

/* The problem points into the study, whose sources the arena inherits. */
mss_status problem_read(Arena *arena, const mss_study *study, const mss_options *options,
                        Problem *problem, mss_error *error);

/* The same into an exact graph. */
mss_status problem_read_exactly(Arena *arena, const mss_study *study, const mss_options *options,
                                Problem *problem, mss_error *error);

/* Only the parameters and the equation. */
mss_status problem_read_equation(Arena *arena, const mss_study *study, Problem *problem,
                                 mss_error *error);

/* 0 for `exact` at the first moment; the others count from 1. It is the scheme's style in figures.
 */
size_t scheme_style(const SchemeList *list, size_t index);

/* A panel, with the region's axes. */
Place panel_place(const Region *region, size_t panel);

/* A point of a panel, without axes. The place points into `settings`. */
Place point_place(const Region *region, size_t panel, Point point, Setting settings[3]);

/* The real part of a parameter's value at a place without axes. */
mss_status parameter_at(Arena *arena, const Problem *problem, const Place *place, size_t parameter,
                        double *value, mss_error *error);

#endif
