/* The times at which `moments` and `simulate` look at their paths. */
#ifndef MSS_API_TIMELINE_H
#define MSS_API_TIMELINE_H

#include "api/job.h"

typedef struct Timeline {
    double h;
    uint64_t every;
    size_t count; /* with time 0 */
} Timeline;

/* `cells` is what the table takes for each time. */
mss_status timeline_of(Job *job, double cells, Timeline *timeline);

/* Rounded to 15 digits, so that 3 * 0.1 is 0.3. */
double time_at(const Timeline *timeline, size_t index);

/* Up to four components, spread over all, are drawn. Returns how many. */
size_t drawn_components(size_t dimension, size_t components[4]);

/* The number in subscript digits. */
const char *subscript(Figure *figure, size_t number);

#endif
