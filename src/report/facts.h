/* The rows and words of `analyse`. */
#ifndef MSS_REPORT_FACTS_H
#define MSS_REPORT_FACTS_H

#include "exact/exact.h"
#include "report/table.h"

void describe_test_equation(mss_table *table);
void report_facts(mss_table *table, const char *scheme, const Fact facts[PROPERTIES]);

#endif
