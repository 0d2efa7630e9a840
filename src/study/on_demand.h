/* Libraries that are loaded when a file first needs them. */
#ifndef MSS_STUDY_ON_DEMAND_H
#define MSS_STUDY_ON_DEMAND_H

#include "base/library.h"
#include "study/matrix_source.h"

mss_status library_load(const MatrixSource *source, Library *library);

#endif
