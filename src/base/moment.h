/* Which E|Y|^P is followed. P = 0 stands for |Y| on almost every path. */
#ifndef MSS_BASE_MOMENT_H
#define MSS_BASE_MOMENT_H

#include "base/common.h"

/* Zeros are the mean square. */
typedef struct MomentOrder {
    bool other;
    double power; /* if it is another */
} MomentOrder;

static inline MomentOrder moment_of(double power) {
    return power == 2 ? (MomentOrder){0} : (MomentOrder){.other = true, .power = power};
}

static inline double moment_power(MomentOrder moment) {
    return moment.other ? moment.power : 2;
}

/* Of |Y| in the quantity whose growth is the radius. */
static inline double moment_degree(MomentOrder moment) {
    return moment_power(moment) > 0 ? moment_power(moment) : 1;
}

#endif
