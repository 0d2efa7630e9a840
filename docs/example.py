"""example.c through ctypes. Give the library's path if it is not installed."""

import ctypes
import math
import sys
from ctypes import byref, c_char_p, c_double, c_int, c_size_t, c_void_p

mss = ctypes.CDLL(sys.argv[1] if len(sys.argv) > 1 else "libmsstab.so.1")
mss.mss_study_create.argtypes = [c_size_t, c_size_t, c_void_p, c_char_p]
mss.mss_study_set_matrix.argtypes = [c_void_p, c_size_t, c_int, c_void_p, c_void_p, c_char_p]
mss.mss_table_rows.restype = c_size_t
for cell, kind in (mss.mss_table_number, c_double), (mss.mss_table_text, c_char_p):
    cell.argtypes, cell.restype = [c_void_p, c_size_t, c_size_t], kind

error = ctypes.create_string_buffer(1024)  # an mss_error


def check(status: int) -> None:
    if status != 0:
        raise RuntimeError(error.value.decode())


study, table = c_void_p(), c_void_p()
sigma = math.sqrt(2.5)
check(mss.mss_study_create(2, 1, byref(study), error))
for term, matrix in enumerate([(-1.0, 1.0, 0.0, -1.0), (0.0, sigma, -sigma, 0.0)]):
    check(mss.mss_study_set_matrix(study, term, 0, (c_double * 4)(*matrix), None, error))

# Any key of a study file can stand in for the options.
check(mss.mss_study_update(study, b"{step: 1, schemes: [exact, em-dsl, platen-dsl]}", error))
check(mss.mss_radius(study, None, byref(table), error))
for row in range(mss.mss_table_rows(table)):
    scheme, verdict = (mss.mss_table_text(table, row, column).decode() for column in (0, 4))
    print(f"{scheme} {mss.mss_table_number(table, row, 2):f} {verdict}")
mss.mss_table_free(table)
mss.mss_study_free(study)
