#ifndef MSS_API_VERIFY_H
#define MSS_API_VERIFY_H

#include "api/job.h"
#include "verify/check.h"

/* As mss_verify, but at the region's marks. */
mss_job verify_marks;

/* Fills the cells from `radius` on. */
void put_verdict(mss_table *table, const CheckResult *result);

#endif
