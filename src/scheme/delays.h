/* Which schemes suit a periodic or a delayed equation. */
#ifndef MSS_SCHEME_DELAYS_H
#define MSS_SCHEME_DELAYS_H

#include "scheme/method.h"

/* Either needs stages at fixed times. A delay needs a scheme that takes no noise at a stage which
 * the step's own noise has reached, as those that do would need integrals over two steps' noises.
 */
mss_status method_check_times(const Equation *equation, const Scheme *scheme, const Method *method,
                              mss_error *error);

#endif
