/* The outcomes of `verify` in words. */
#ifndef MSS_REPORT_CHECKS_H
#define MSS_REPORT_CHECKS_H

#include "report/table.h"
#include "study/problem.h"
#include "verify/check.h"

/* One note for each scheme and obstacle. */
void describe_checks(mss_table *table, const SchemeList *list, const Checklist *checklist,
                     const CheckResult *results);

#endif
