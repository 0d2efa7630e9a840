#ifndef MSS_SCHEME_EULER_TYPE_H
#define MSS_SCHEME_EULER_TYPE_H

#include "scheme/method.h"

/* Whether a step takes the noises at one stage only, which has no noise in it, and adds them times
 * multiples of the increments. With an affine drift, its second moments then depend on the noises
 * through their covariance alone. */
mss_status method_adds_noise_once(const Method *method, bool *once, mss_error *error);

#endif
