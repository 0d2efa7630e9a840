/* The equation on the page, as its study states it. */
#ifndef MSS_REPORT_PAGE_EQUATION_H
#define MSS_REPORT_PAGE_EQUATION_H

#include "study/problem.h"

/* Adds HTML. Running out of memory only fails the text. */
void add_equation(Text *out, const mss_study *study, const Problem *problem);

#endif
