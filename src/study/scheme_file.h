#ifndef MSS_STUDY_SCHEME_FILE_H
#define MSS_STUDY_SCHEME_FILE_H

#include "scheme/tableau.h"
#include "study/document.h"

/* Checks the document whole. The tableau points into it. */
mss_status read_tableau(Arena *arena, const Value *root, Tableau *tableau, mss_error *error);

/* NULL means Ito. */
mss_status read_calculus(const Value *value, Calculus *calculus, mss_error *error);

#endif
