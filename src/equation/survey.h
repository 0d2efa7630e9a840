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
} TermSurvey;

/* Whether the node can make a coefficient jump, or give it a kink, as time goes on. */
bool is_switch(const Graph *graph, Node node);

typedef enum SurveyEffort { QUICK_SURVEY, CLOSE_SURVEY } SurveyEffort;

/* At the values of the axes (NULL if there are none). Functions are left out. */
mss_status survey_terms(Arena *arena, const Equation *equation, const double *axes,
                        SurveyEffort effort, TermSurvey *survey, mss_error *error);

/* Fails unless the matrices have the stated period there. */
mss_status check_period(Arena *scratch, const Equation *equation, const double *axes,
                        SurveyEffort effort, mss_error *error);

#endif
