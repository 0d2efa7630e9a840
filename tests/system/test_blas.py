"""OpenBLAS as it is built elsewhere."""

import sys

from support import BUILD, Case, write

# Stands in for the OpenMP build, which gives each new thread every core.
OPENMP_BUILD = """
static _Thread_local int threads = 8;
int openblas_get_parallel(void) { return 2; }
int omp_get_max_threads(void) { return threads; }
void omp_set_num_threads(int count) { threads = count; }
"""

CALLER = """
import ctypes, sys, threading
blas, mss = ctypes.CDLL("./openmp.so", ctypes.RTLD_GLOBAL), ctypes.CDLL(sys.argv[1])
seen, study, table = set(), ctypes.c_void_p(), ctypes.c_void_p()

@ctypes.CFUNCTYPE(None, ctypes.c_double, ctypes.c_void_p, ctypes.POINTER(ctypes.c_double),
                  ctypes.c_void_p)
def drift(t, x, out, context):
    out[0] = 0
    seen.add((threading.get_ident(), blas.omp_get_max_threads()))

mss.mss_study_parse(b"{drift: -1, noise: 1, schemes: [em], simulation: {time: 2, paths: 30000}}",
                    ctypes.byref(study), None)
mss.mss_study_set_function(study, ctypes.c_size_t(0), drift, None, None, None)
status = mss.mss_moments(study, None, ctypes.byref(table), None)
print(status, len(seen) > 1, {count for _, count in seen}, blas.omp_get_max_threads())
"""


class Builds(Case):
    def test_each_thread_of_a_job_sets_openmp_to_one_and_the_caller_gets_its_own_back(self):
        self.call("gcc", "-shared", "-fPIC", write("openmp.c", OPENMP_BUILD), "-o", "openmp.so")
        done = self.call(sys.executable, "-c", CALLER, BUILD / "libmsstab.so",
                         env={"OMP_NUM_THREADS": "3"})
        self.assertEqual(done.stdout, "0 True {1} 8\n")
