/* A look along the period at the matrices of an equation that is periodic or delayed. */
#ifndef MSS_EQUATION_SURVEY_H
#define MSS_EQUATION_SURVEY_H

#include "equation/equation.h"

typedef struct TermSurvey {
    double period, delay; /* 0 unless the equation is periodic, or delayed */
    bool is_complex, has_noise;
    /* The largest magnitudes of the entries, in the drift and in the noises. */
    DataMatrix magnitudes[2];
    bool *delayed; /* by entry: a delayed matrix has it */
    /* The rising times within the period at which a coefficient jumps or has a kink. */
    double *breaks;
    size_t break_count;
    /* The same with times that close in on each pulse, so that no piece between two hides one. */
    double *cuts;
    size_t cut_count;
    double sharpness; /* the period over the width of the narrowest pulse, or 0 */
} TermSurvey;

/* Whether the node can make a coefficient jump, or give it a kink, as time goes on. */
bool is_switch(const Graph *graph, Node node);

/* The times in a period at which jumps are sought, and pulses too if that is more than quick. */
typedef size_t SurveyEffort;
enum { QUICK_SURVEY = 256, CLOSE_SURVEY = 16384 };

/* At the values of the axes (NULL if there are none). Functions are left out. */
mss_status survey_terms(Arena *arena, const Equation *equation, const double *axes,
                        SurveyEffort effort, TermSurvey *survey, mss_error *error);

/* What it takes to find all that this survey has found. */
SurveyEffort effort_needed(const TermSurvey *survey);

/* Fails unless the matrices have the stated period there. */
mss_status check_period(Arena *scratch, const Equation *equation, const double *axes,
                        SurveyEffort effort, mss_error *error);

#endif
