/* The limits that docs/limits.md states. */
#ifndef MSS_BASE_LIMITS_H
#define MSS_BASE_LIMITS_H

enum {
    MAX_STUDY_MEBIBYTES = 16,
    MAX_MATRIX_MEBIBYTES = 1024, /* of a file, and of what is unpacked from it */
    MAX_NESTING = 64,
    MAX_DOCUMENT_VALUES = 2000000,
    MAX_KEYS = 10000,
    MAX_DIMENSION = 1000000,
    MAX_DENSE_DIMENSION = 5000,
    MAX_NOISES = 1024,
    MAX_STAGES = 256,
    MAX_FORMULAS = 1000,
    MAX_FORMULA_LENGTH = 10000,
    MAX_FORMULA_DEPTH = 1000,
    MAX_SCHEME_PARTS = 2000000,
    MAX_CARRIED = 8,
    MAX_PERIOD_STEPS = 1000000,
    MAX_HISTORY = 3000, /* values that are remembered, and the states */
    MAX_SCHEME_OPTIONS = 16,
    MAX_SCHEMES = 256,
    MAX_PANELS = 64,
    MAX_MARKS = 64,
    MAX_GRID_VALUES = 100000000,
    MAX_TABLE_CELLS = 50000000,
    MAX_RESOLUTION = 4096,
    MAX_SAMPLE = 10000,
    MAX_THREADS = 1024
};

#define MAX_PATHS 1e15
#define MAX_STEPS 1e12

#endif
