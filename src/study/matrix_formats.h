/* The readers of matrix files, each with the test that tells its format. */
#ifndef MSS_STUDY_MATRIX_FORMATS_H
#define MSS_STUDY_MATRIX_FORMATS_H

#include "study/matrix_source.h"

/* Binary formats. */
mss_status read_npy(MatrixSource *source);
mss_status read_npz(MatrixSource *source);

bool is_matlab4(const MatrixSource *source);
mss_status read_matlab4(MatrixSource *source);

bool is_matlab(const MatrixSource *source);
mss_status read_matlab(MatrixSource *source);

/* Formats in decoded text. */
bool is_market(const char *text);
mss_status read_market(MatrixSource *source);

bool is_octave(const char *text);
mss_status read_octave(MatrixSource *source);

mss_status read_delimited(MatrixSource *source);

#endif
