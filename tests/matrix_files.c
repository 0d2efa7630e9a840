#include "support.h"

#include "study/matrix_file.h"

static mss_status load(const char *name, const char *bytes, size_t length, DataMatrix *matrix) {
    return matrix_load(&test_arena, temporary_file(name, bytes, length), NULL, matrix, &test_error);
}

static void assert_entries(const DataMatrix *matrix, size_t rows, size_t columns,
                           const double *real, const double *imaginary) {
    ck_assert(matrix->rows == rows && matrix->columns == columns);
    for (size_t k = 0; k < rows * columns; k++) {
        ASSERT_NEAR(matrix->real[k], real[k], 0);
        ASSERT_NEAR(matrix->imaginary ? matrix->imaginary[k] : 0, imaginary ? imaginary[k] : 0, 0);
    }
}

static const char *const TABLES[] = {
    "1.5,-2\n0.25,1000\n",
    "1.5, -2\r\n0.25, 1000",
    "   1.5000000e+00  -2.0000000e+00\n   2.5000000e-01   1.0000000e+03\n",
    "# made by NumPy\n1.5\t-2\t\n\n.25\t1D3\t\n",
    "\xef\xbb\xbfsep=;\n1,5;-2\n0,25;1000\n;\n",
    "1,5\t\xe2\x88\x92"
    "2\n0,25\t1.000\n",
    "\"1,5\",\"-2\"\n\"0,25\",\"1000\"\n",
    "1.5,-2,,\n0.25,\"1,000\",,\n,,,\n",
    "Plant matrix, 2024\n\nx1,x2\n1.5,-2\n0.25,1000\n",
    "0,1\n1.5,-2\n0.25,1000\n",
    "1,5;-2\n0,25;1 000,0\n",
    ",0,1\n0,1.5,-2\n1,0.25,1000\n",
    "\"\",\"V1\",\"V2\"\n\"1\",1.5,-2\n\"2\",0.25,1000\n",
    "\"V1\" \"V2\"\n\"1\" 1.5 -2\n\"2\" 0.25 1000\n",
    ";speed;height\nspeed;1,5;-2\nheight;0,25;1000\n",
    ",,\n,1.5,-2\n,0.25,1000\n",
    "[[ 1.5 -2. ]\n [ 0.25 1000. ]]\n",
    "[1.5, -2;\n 0.25, 1000]\n",
    "M =\n\n   1.0e+03 *\n\n    0.0015   -0.0020\n    0.00025    1.0000\n",
    "```\n1.5,-2\n0.25,1000\n```\n",
    "ion,Na,K\nNa,1.5,-2\nK,0.25,1000\n",
    "1/2/2024\n,pi,y\npi,1.5,-2\ny,0.25,1000\n",
    "3/2,-2\n1/4,1000\n",
    "3//2\t-2//1\n1//4\t1000//1\n",
    ",1,2\n1,1.5,-2\n2,0.25,1000\n",
    "\"\",\"1\",\"2\"\n\"1\",1.5,-2\n\"2\",0.25,1000\n",
    "\"1\" \"2\"\n\"1\" 1.5 -2\n\"2\" 0.25 1000\n",
    ",a,b\n10,1.5,-2\n20,0.25,1000\n",
    "age,0-4,5-9\n0-4,1.5,-2\n5-9,0.25,1000\n",
    "     [,1] [,2]\n[1,] 1.50   -2\n[2,] 0.25 1000\n",
    "2×2 Matrix{Float64}:\n 1.5   -2.0\n 0.25  1000.0\n",
    "# name: plant\n# type: linear\n1.5 -2\n0.25 1000\n",
    "# name: M\n# type: matrix\n# rows: 2\n# columns: 2\n 1.5 -2\n 0.25 1000\n\n\n",
    "# name: M\n# type: matrix\n# ndims: 2\n 2 2\n 1.5\n 0.25\n -2\n 1000\n",
    "% a note\n%%MatrixMarket matrix array real general\n2 2\n1.5\n0.25\n-2\n1000\n",
    "%%MatrixMarket matrix array real general\n2 2\n1.5\n0.25\n-2\n1000\n",
    "\n%%matrixmarket MATRIX Coordinate Real General\n\n% a comment\n 2 2 5\n1 1 1\n\n2\t1 .25\n1 "
    "2 -2 \n2 2 1e3\n1 1 0.5\n"};

TEST_EACH(each_form_gives_the_same_matrix, COUNT(TABLES)) {
    DataMatrix matrix;
    SUCCEEDS(load("table.csv", TABLES[item], strlen(TABLES[item]), &matrix));
    assert_entries(&matrix, 2, 2, (double[]){1.5, -2, 0.25, 1000}, NULL);
}

#define MARKET "%%MatrixMarket matrix "
#define OCTAVE "# Created by Octave 8.4.0\n# name: M\n# type: "

static const struct {
    const char *text;
    size_t rows, columns;
    double real[9], imaginary[9];
} OTHERS[] = {
    {MARKET "array real symmetric\n2 2\n1\n2\n3\n", 2, 2, {1, 2, 2, 3}, {0}},
    {MARKET "array integer skew-symmetric\n3 3\n1\n2\n3\n",
     3,
     3,
     {0, -1, -2, 1, 0, -3, 2, 3, 0},
     {0}},
    {MARKET "array integer general\n1 2\n7\n8\n", 1, 2, {7, 8}, {0}},
    {MARKET "coordinate pattern symmetric\n2 2 2\n2 1\n2 2\n", 2, 2, {0, 1, 1, 1}, {0}},
    {MARKET "coordinate complex hermitian\n2 2 2\n1 1 4 0\n2 1 5 6\n",
     2,
     2,
     {4, 5, 5, 0},
     {0, -6, 6, 0}},
    {MARKET "coordinate real general\n1 1 0\n", 1, 1, {0}, {0}},
    {"1+2i,3\n-4i,5-6i\n", 2, 2, {1, 3, 0, 5}, {2, 0, -4, -6}},
    {" (1.0e+00+2.0e+00j)  (3.0e+00+0.0e+00j)\n (0.0e+00-4.0e+00j)  (5.0e+00-6.0e+00j)\n",
     2,
     2,
     {1, 3, 0, 5},
     {2, 0, -4, -6}},
    {"0,1\n1,0\n", 2, 2, {0, 1, 1, 0}, {0}},
    {"a,b\n0,1\n1,0\n", 2, 2, {0, 1, 1, 0}, {0}},
    {"a b c\n5 6 7\n0 1 2\n1 3 4\n", 3, 3, {5, 6, 7, 0, 1, 2, 1, 3, 4}, {0}},
    {OCTAVE "sparse matrix\n# nnz: 3\n# rows: 3\n# columns: 3\n2 1 5\n1 3 6\n3 3 7\n",
     3,
     3,
     {0, 0, 6, 5, 0, 0, 0, 0, 7},
     {0}},
    {OCTAVE "sparse complex matrix\n# nnz: 1\n# rows: 2\n# columns: 2\n1 2 (3,-4)\n",
     2,
     2,
     {0, 3},
     {0, -4}},
    {OCTAVE "complex matrix\n# rows: 2\n# columns: 2\n (1,2) (3,0)\n (0,-4) (5,-6e0)\n",
     2,
     2,
     {1, 3, 0, 5},
     {2, 0, -4, -6}},
    {OCTAVE "diagonal matrix\n# rows: 2\n# columns: 2\n4\n5\n", 2, 2, {4, 0, 0, 5}, {0}},
    {OCTAVE "scalar\n-3\n", 1, 1, {-3}, {0}},
    {"1.0 + 2.0im\t3.0 + 0.0im\n0.0 - 4.0im\t5.0 - 6.0im\n", 2, 2, {1, 3, 0, 5}, {2, 0, -4, -6}},
    {"  1.0e+02 *\n  0.01 + 0.02i   0.03 + 0.00i\n  0.00 - 0.04i   0.05 - 0.06i\n",
     2,
     2,
     {1, 3, 0, 5},
     {2, 0, -4, -6}},
    {"1 -2i\n3 4\n", 2, 2, {1, 0, 3, 4}, {0, -2}},
    {"state,x\nx,-3\n", 1, 1, {-3}, {0}},
    {"-3\n", 1, 1, {-3}, {0}}};

TEST_EACH(symmetries_and_complex_entries_are_read, COUNT(OTHERS)) {
    DataMatrix matrix;
    SUCCEEDS(load("matrix", OTHERS[item].text, strlen(OTHERS[item].text), &matrix));
    assert_entries(&matrix, OTHERS[item].rows, OTHERS[item].columns, OTHERS[item].real,
                   OTHERS[item].imaginary);
}

TEST(an_octave_variable_is_picked_by_name) {
    const char *path = temporary_text(
        "saved.mat", OCTAVE "scalar\n1\n\n\n# name: N\n# type: scalar\n2\n\n\n# name: O\n");
    DataMatrix matrix;
    SUCCEEDS(matrix_load(&test_arena, path, "N", &matrix, &test_error));
    assert_entries(&matrix, 1, 1, (double[]){2}, NULL);
}

static mss_status load_npy(const char *type, bool by_columns, const char *shape, const void *data,
                           size_t size, DataMatrix *matrix) {
    char file[256] = "\x93NUMPY\1\0\x76";
    format_into(file + 10, 119, "%-117s\n",
                FORMAT("{'descr': '%s', 'fortran_order': %s, 'shape': %s, }", type,
                       by_columns ? "True" : "False", shape));
    memcpy(file + 128, data, size);
    return load("array.npy", file, 128 + size, matrix);
}

TEST(npy_files_are_read_in_each_type_and_order) {
    DataMatrix m;
    SUCCEEDS(load_npy(">i2", true, "(2, 2)", "\0\1\0\3\xff\xfe\1\0", 8, &m));
    assert_entries(&m, 2, 2, (double[]){1, -2, 3, 256}, NULL);
    SUCCEEDS(load_npy("<f8", false, "(1, 1)", "\0\0\0\0\0\0\xf8\x3f", 8, &m));
    assert_entries(&m, 1, 1, (double[]){1.5}, NULL);
    SUCCEEDS(load_npy("<c8", false, "()", "\0\0\x80\x3f\0\0\0\xc0", 8, &m));
    assert_entries(&m, 1, 1, (double[]){1}, (double[]){-2});
    ck_assert_int_eq(load_npy("<f8", false, "(2, 2)", "12345678", 8, &m), MSS_BAD_INPUT);
    ck_assert_int_eq(load_npy("|O", false, "(1, 1)", "12345678", 8, &m), MSS_BAD_INPUT);
    ck_assert_int_eq(load_npy("<f8", false, "(1, 1)", "\0\0\0\0\0\0\xf0\x7f", 8, &m),
                     MSS_BAD_INPUT);
    ASSERT_CONTAINS(test_error.message, "not finite");
}

static const char *const FAULTS[][2] = {
    {"1,2\n3\n", ":2: this row has 1 entries"},
    {"1,2,3\n4,,6\n7,8,9\n", ":2: '' in column 2"},
    {"1,2\n3,NaN\n", ":2: 'NaN' in column 2 is not a finite number"},
    {"1,2\n3,1e999\n", ":2: entry (2, 2) is not finite"},
    {"1,2\n3,4\n5,6\n", "3 rows of 2"},
    {"0,1,2\n1,3,4\n", "2 rows of 3"},
    {"1\t1,234\n2\t3\n", "decimals or thousands"},
    {"1,2\n3,4\nTotal,6\n", ":3:"},
    {"", "no numbers"},
    {"#DIV/0!,2\n3,4\n", ":1: '#DIV/0!' in column 1"},
    {"a,b,c\n1,2,3\n4,5,6\n", ":2: the numbers that start here form 2 rows of 3"},
    {MARKET "coordinate real general\n2 2 2\n1 1 1\n", "ends before"},
    {MARKET "coordinate real general\n2 2 1\n1 1 1\n2 2 1\n", ":4: there are more entries"},
    {MARKET "coordinate real general\n2 2 1\n0 1 1\n",
     ":3: a row must be a whole number from 1 to 2"},
    {MARKET "coordinate real symmetric\n2 2 2\n1 2 1\n2 1 1\n", "has both"},
    {MARKET "coordinate real general\n1000001 1000001 0\n", "limit of 1000000"},
    {"NaN,NaN,NaN\nNaN,1,2\nNaN,3,4\n", ":1: 'NaN' in column 1"},
    {"NA,Inf\n-Inf,4\n", ":1: 'NA' in column 1"},
    {"NaN,1\n1,2\n3,4\n", ":1: 'NaN'"},
    {"sqrt(2),pi,2*pi\npi,1,2\n2*pi,3,4\n", ":1: 'sqrt(2)' in column 1"},
    {"-k,k\nk,-2\n", ":1: '-k' in column 1"},
    {"a,b\nc,-3\n", ":1: this row and the first column may be labels or entries"},
    {"a,0,b\nc,1,2\nd,3,4\n", "labels or entries"},
    {",5,7\n5,1,2\n7,3,4\n", "labels or entries"},
    {",b,a\na,1,2\nb,3,4\n", "in different orders"},
    {"x,NaN,NaN\n1,2\n3,4\n", ":2: a line above this one may be data"},
    {"1/0,2\n3,4\n", "not finite"},
    {"x 10^3\n1 2\n3 4\n", ":1: this line may be a factor"},
    {"A = 1e3 * [\n1 2\n3 4]\n", "may be a factor"},
    {"row,col,value\n1,1,5\n2,2,6\n3,3,7\n", "by row and column"},
    {"   (1,1)  -2\n   (2,2)  -3\n", "in pieces"},
    {"Columns 1 through 2\n1 2\n3 4\n5 6\nColumn 3\n7\n8\n9\n", "in pieces"},
    {OCTAVE "scalar\n1\n\n# name: N\n# type: scalar\n2\n", "holds M, N; choose one"},
    {OCTAVE "matrix\n# rows: 2\n# columns: 2\n1 2\n3\n", "ends before"},
    {OCTAVE "matrix\n# rows: 1\n# columns: 1\nNA\n", ":6: 'NA' is not a finite number"},
    {OCTAVE "permutation matrix\n# size: 1\n# orient: c\n1\n", "save full(A)"},
    {"BZh91AY&SY", "bzip2; unpack it"},
    {"PK\3\4", "cut short"}};

TEST_EACH(faults_in_matrix_files_are_named, COUNT(FAULTS)) {
    DataMatrix matrix;
    ck_assert_int_eq(load("table.csv", FAULTS[item][0], strlen(FAULTS[item][0]), &matrix),
                     MSS_BAD_INPUT);
    ASSERT_CONTAINS(test_error.message, FAULTS[item][1]);
}
