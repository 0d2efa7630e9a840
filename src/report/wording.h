/* What a moment is called. */
#ifndef MSS_REPORT_WORDING_H
#define MSS_REPORT_WORDING_H

#include "scheme/scheme.h"

typedef struct Wording {
    char label[48];                               /* mean square */
    char moment[48];                              /* second moment */
    char subjects[48];                            /* second moments, which grow or decay */
    char stable[64], unstable[64], stability[64]; /* mean-square stable, and so on */
} Wording;

Wording wording_of(MomentOrder moment);

typedef struct SchemeWords {
    char text[512];
} SchemeWords;

/* Its name, with its moment unless that is the second. */
SchemeWords scheme_in_words(const Scheme *scheme);

#endif
