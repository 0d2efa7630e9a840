/* The values of an ExpectResult, its figure, its warnings and its findings. */
#ifndef MSS_REPORT_EXPECT_H
#define MSS_REPORT_EXPECT_H

#include "report/caveats.h"
#include "report/timeline.h"
#include "verify/expect.h"

typedef struct ExpectResult {
    const Problem *problem;
    Timeline timeline;
    const Observable *observables;
    size_t count;
    Expectation *expectations; /* by scheme */
} ExpectResult;

/* A line of the table, at all times. */
typedef struct Quantity {
    size_t scheme, observable;
    Statistic statistic;
} Quantity;

/* NaN where there is none. */
typedef struct Reading {
    Complex predicted, estimate;
    double error;
} Reading;

bool has_readings(const ExpectResult *result, Quantity quantity);
Reading reading_at(const ExpectResult *result, Quantity quantity, size_t time);

mss_status draw_expectations(const void *subject, Figure *figure, mss_error *error);

void describe_expectations(mss_table *table, const ExpectResult *result);

#endif
