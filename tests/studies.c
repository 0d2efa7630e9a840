/* Study files as people type them, and their mistakes. */
#include "support.h"

#include <iconv.h>

#define NOISE "noise: [[[0, 1.5], [-1.5, 0]]]\n"

static const char *const SPELLINGS[] = {
    "drift: [-2 1; 0 -2]\n" NOISE,
    "drift: [-2, 1; 0, -2]\n" NOISE,
    "drift: [-2, 1;\n        0, -2;]\n" NOISE,
    "drift: '[-2 1; 0 -2]'\nnoise: ['[0 1.5; -1.5 0]']",
    "drift: |\n  [-2 1\n    0 -2]\n" NOISE,
    "drift: [[-2 1], [0 -2]]\n" NOISE,
    "```yaml\ndrift: [-2 1; 0 -2]\n" NOISE "```",
    "drift:\n  - [-2, 1]\n  - [0, -2]\nnoise:\n  - - [0, 1.5]\n    - [-1.5, 0]",
    "parameters: {a: -1}\ndrift: [a - 1 -a; 0 * a a-1]\n" NOISE,
    "parameters: {λ: −2, σ²: 2.25}\ndrift: [λ 1; 0 λ]\nnoise: [0 sqrt(σ²); −sqrt(σ²) 0]",
    "parameters: {a: max(-2,-3), e: min(1, max(0, 7))}\ndrift: [[a, max(e,0)], [0, a]]\n" NOISE,
    "parameters: {b: c/2, c: 2, exp: -2}\ndrift: [exp max(b, 0); 0 exp*exp(0)]\n" NOISE,
    "drift: [[-2D0, 1.0d+0], [0, -.2E1]]\nnoise: [[0, 1.5], [-1.5, 0]]",
    "drift: [[-2, 1], [0, -2]]\nnoise: [0, 1.5; -1.5, 0]",
    "drift: [[-2, 1], [0, -2]]\nnoise: [[0 1.5], [-1.5 0]]",
    "drift: [[-2, 1], [0, -2]]\nnoise: {linear: [0 1.5; -1.5 0]}\ncalculus: Itô",
    "\xef\xbb\xbf"
    "drift:\r\n\tlinear:\t[[-2,\t1], [0, -2]]\r\nnoise:\r\n\t-\t[0\xc2\xa0"
    "1.5; -1.5 0]\r\n",
    "title: caf\xe9\rdrift: [\x96"
    "2 1; 0 -2]\r" NOISE,
    "drift: [-2 1\n         0 -2]\nnoise: [0 1.5\n       -1.5 0]",
    "title: λλλ\ndrift: [\n  -2, 1\n  0, -2\n]\nnoise: [0, 1.5\n       -1.5, 0]",
    "drift:\n  -2 +1\n  -0 -2\nnoise: |\n  0 1.5\n  -1.5 0",
    "drift:\n  - -2 1\n  - 0 -2\nnoise: 0 1.5; -1.5 0",
    "drift: >\n  -2, 1\n  0, -2\nnoise: &b \"[0 1.5\n  -1.5 0]\"",
    "parameters: {a: -1}\ndrift: [a +\n  a 1\n  0 a\n  - 1]\n" NOISE,
    "drift: [-2\n  1; 0 -2]\n" NOISE,
    "drift: np.array([[-1 -1, 1],\n  [0, -2]], dtype=float)\nnoise: 1.5*np.array([[0, 1], [-1, "
    "0]])",
    "drift: -2*eye(2) + [0 1\n  0 0]\nnoise: ['[0 3; -3 0]./2']",
    "parameters: {n: 2}\ndrift: ones(n) - diag([3 3]) - [0 0; 1 0] + zeros(n, n)\n" NOISE,
    "drift: np.diag([-1 -1, -2]) @ np.array([[1, -.5], [0, 1]]) + np.zeros((2, 2))\n" NOISE,
    "parameters: {eye: -2, np: 1, x: 0, im: 2, Null: -1}\ndrift: [eye np.*1; x im*Null]\n" NOISE,
    "parameters: {\u00b5: -2, ε: 1}\ndrift: [\u03bc ϵ; 0 \u00b5]\n" NOISE,
    "parameters: {\u00b5: -2, \u03bc: 1}\ndrift: [\u00b5 \u03bc; 0 \u00b5]\n" NOISE,
    "parameters: {<<: [{a: -2, b: 7}, {a: 5}], b: 1}\ndrift: [a b; 0 a]\nstep: Null\n" NOISE,
    "<<: {drift: [-2 1; 0 -2], step: 2}\nstep: 1\nregion: NULL\n" NOISE,
    "---\nparameters: {a: &x -2}\ndrift: [[*x, 1], [0, a]]\nstep:\n" NOISE "...\n"};

static double clean_radius(void) {
    return radius_of("drift: [[-2, 1], [0, -2]]\n" NOISE, "platen-dsl");
}

TEST_EACH(each_spelling_gives_the_same_result, COUNT(SPELLINGS)) {
    ASSERT_CLOSE(radius_of(SPELLINGS[item], "platen-dsl"), clean_radius(), 1e-15);
}

TEST_EACH(wide_encodings_are_read, 6) {
    const char *encodings[] = {"UTF-16LE", "UTF-16BE", "UTF-32LE"};
    char *text = (char *)FORMAT("%s%s", item % 2 ? "\xef\xbb\xbf" : "", SPELLINGS[8]), wide[1024],
         *out = wide;
    size_t left = strlen(text), room = sizeof wide;
    iconv_t converter = iconv_open(encodings[item / 2], "UTF-8");
    ck_assert_uint_eq(iconv(converter, &text, &left, &out, &room), 0);
    iconv_close(converter);
    ASSERT_CLOSE(radius_of(temporary_file("wide.yaml", wide, sizeof wide - room), "platen-dsl"),
                 clean_radius(), 1e-15);
}

#define REGION "drift: a\nparameters: {a: 1, b: 2}\nregion:\n  y: {parameter: b, range: [0, 1]}\n"

static const char *const MISTAKES[][2] = {
    {"drift: -1\nnoize: [1]", "study:2: unknown key 'noize' in a study; did you mean 'noise'?"},
    {"drift: {lineal: 1}", "did you mean 'linear'"},
    {"drift: -1\nstep: 1\nstep: 2", "study:3: duplicate key 'step', first given on line 2"},
    {"parameters: {lambda: 1}\ndrift: lamda",
     "study:2: unknown name 'lamda'; did you mean 'lambda'?"},
    {"drift: a\nparameters:\n  a: b\n  b: 2*a",
     "study:4: the parameters 'a', 'b' refer to each other in a circle"},
    {"drift:\n  - [1, 2]\n  - [3]", "study:3: the matrix is ragged"},
    {"drift: [1 2; 3]", "ragged"},
    {"drift: [[1, 2, 3], [4, 5, 6]]", "must be square"},
    {"drift: [1 0; 0 1]\nnoise: [[[1]]]", "study:2: the sizes do not match"},
    {"drift: [1 0; 0 1]\nnoise: [0.3, 0.4]", "write it times I"},
    {"drift: [1 0; 0 1]\nsimulation: {initial: [1, 2, 3]}", "3 entries, but the equation has 2"},
    {"drift: {linear: [1 0; 0 1], function: [x3, 0]}", "no 'x3'"},
    {"drift: [[x1]]", "only in a 'function'"},
    {"drift: [x1*x2, -x2]", "{function: [...]}"},
    {"drift: A.csv", "matrices: {A: A.csv}"},
    {"drift: 1\nschemes: [euler]", "is 'em'"},
    {"drift: 1\nschemes: [implicit-milstein-scheme]", "'theta-milstein'"},
    {"drift: 1\nschemes: [mine.yaml]", "'scheme-files'"},
    {"drift: A.mat:B", "matrices: {A: A.mat:B}"},
    {"parameters: {a: 1}\ndrift: -1\nnoise: [a -a]", "study:3: 'a -a' may be one noise or several"},
    {"parameters: {a: 1}\ndrift:\n  -a -a\n  -a -a", "rows of a matrix or one difference"},
    {"drift:\n  -1/2 -1 -1\n  -3 -4", "rows of a matrix or one difference"},
    {"drift: -1 -2", "must be square"},
    {"drift: [[-1 -2]]", "must be square"},
    {"drift: [[1, 2 -3], [4, 5]]", "ragged"},
    {"drift: [1 2\n  3]", "must be square"},
    {"drift: A\nparameters:\n  A:\n    -1 -2\n    -3 -4", "study:4: these are rows of numbers"},
    {"drift: -1\nsimulation: {initial: [1 -2]}", "2 entries, but the equation has 1"},
    {"drift: 1.5 × 10−3", "raised exponent"},
    {"drift: {function: [-x[0], x[1]]}", "from 0 or from 1"},
    {"drift: {function: '[-x[0], x[1]]'}", "from 0 or from 1"},
    {"drift: {function: [x(0)]}", "at least 1"},
    {"drift: x(1)", "only in a 'function'"},
    {"parameters: {x: 2}\ndrift: {function: x(1)}", "write products with *"},
    {"parameters: {im: 2}\ndrift: 2im", "write products with *"},
    {"drift: [1 0; 0 1]*2", "put double quotes round"},
    {"drift: eye(2) + eye(3)", "the sizes do not match"},
    {"drift: eye(2)\nnoise: eye(3)", "study:2: the sizes do not match"},
    {"drift: np.ones(2)", "not a square matrix"},
    {"drift: eye(2).*ones(2)", "entry by entry"},
    {"drift: np.eye(2)*np.ones((2, 2))", "entry by entry"},
    {"drift: ones(5000)", "limit of 2000000"},
    {"drift: [[eye(2)]]", "a number belongs here"},
    {"drift: eye(2)\nsimulation: {initial: ones(3, 1)}", "not a vector of the equation's 2"},
    {"parameters: {n: 2}\ndrift: eye(n)\nregion: {x: {parameter: n, range: [1, 2]}}",
     "cannot vary it"},
    {"drift: 1\n<<: 2", "takes a mapping"},
    {"drift: I + 1", "multiply the number by I"},
    {"drift: [[1e999]]", "study:1: '1e999' is not finite"},
    {"parameters: {a: 0}\ndrift: I/a", "not finite"},
    {"drift: .nan", "expected a number"},
    {"drift: 1\nstep: 0", "study:2: the step must be positive"},
    {"drift: 1\nstep: 0,5", "decimal point"},
    {"drift: 1\nparameters: {a: 0,5}", "decimal point"},
    {"drift: 1\nparameters: {h: 0.1}", "'step'"},
    {"drift: 1\nparameters: {a:1}", "space after the colon"},
    {"drift: 1\ncalculus: stratonowich", "did you mean 'stratonovich'"},
    {"drift: 1\nschemes: [platen-dls]",
     "study:2: unknown scheme 'platen-dls'; did you mean 'platen-dsl'?"},
    {"drift: 1\nschemes: [theta-maruyama:teta=1]", "did you mean 'theta'"},
    {"drift: 1\nschemes: [sk-rock:stages=1e4]", "stages <= 255"},
    {"drift: A\nmatrices: {A: nowhere.mtx}", "study:2: cannot read nowhere.mtx"},
    {"noise: [1]", "needs 'drift'"},
    {"drift: [[1, 2], [3, 4]\nstep: 1", "study:1: not valid YAML"},
    {"drift: 1\n---\ndrift: 2", "second YAML document"},
    {"# nothing:", "empty"},
    {"drift: &a [*a]", "alias"},
    {"drift: 1\nsimulation: {paths: 1e30}", "limit"},
    {REGION "  x: {parameter: a, range: [1, 1]}", "study:5: the range from 1 to 1 is empty"},
    {REGION "  x: {parameter: a, range: [0, 1], scale: log}", "must be positive"},
    {REGION "  x: {parameter: c, range: [0, 1]}", "unknown parameter 'c'"},
    {REGION "  x: {parameter: b, range: [0, 1]}", "both axes"}};

TEST_EACH(each_mistake_is_named, COUNT(MISTAKES)) {
    ASSERT_CONTAINS(failure(mss_radius, MISTAKES[item][0], NULL, MSS_BAD_INPUT), MISTAKES[item][1]);
}

static const char *repeated(const char *piece, size_t count) {
    char *text = NEW(&test_arena, char, strlen(piece) * count + 1);
    for (size_t k = 0; k < strlen(piece) * count; k++)
        text[k] = piece[k % strlen(piece)];
    return text;
}

TEST(limits_are_named) {
    const char *bomb = "title: &a0 [1, 1, 1, 1, 1, 1, 1, 1, 1, 1]\n";
    for (int k = 1; k < 12; k++)
        bomb = FORMAT("%sk%d: &a%d [%s]\n", bomb, k, k, repeated(FORMAT("*a%d,", k - 1), 10));
    const char *const studies[][2] = {
        {bomb, "aliases expanded"},
        {FORMAT("drift: %s", repeated("[", 100000)), "limit of 64"},
        {FORMAT("drift: %s1", repeated("(", 100000)), "limit of 64"},
        {FORMAT("drift: %s1", repeated("-", 100000)), "limit of 64"},
        {FORMAT("drift: 1\nnoise: [%s]", repeated("1,", 1100)), "limit of 1024"},
        {FORMAT("drift: {function: [%s]}", repeated("1,", 6000)), "limit of 5000"},
        {FORMAT("title: %s", repeated("0123456789abcdef", 1100000)), "limit of 16 MiB"}};
    for (size_t k = 0; k < COUNT(studies); k++)
        ASSERT_CONTAINS(failure(mss_radius, studies[k][0], NULL, MSS_BAD_INPUT), studies[k][1]);
    ASSERT_CONTAINS(failure(mss_grid, "regions/nonnormal.yaml",
                            OPTIONS(.grid_x = 100000, .grid_y = 100000), MSS_BAD_INPUT),
                    "limit of 100000000");
    ASSERT_CONTAINS(failure(mss_moments, "drift: -1", OPTIONS(.time = 1e9), MSS_BAD_INPUT),
                    "--every");
}

/* For Euler-Maruyama with step 1 the radius is (1 + a)^2 plus the squares of the noises. */
TEST(blanks_part_plain_numbers_into_noises) {
    ASSERT_CLOSE(radius_of("drift: -3\nnoise: [1 -2]", "em"), 9, 1e-15);
    ASSERT_CLOSE(radius_of("drift: -3\nnoise: [3, 1 -2]", "em"), 18, 1e-15);
    ASSERT_CLOSE(radius_of("drift: -3\nnoise: [1 - 2]", "em"), 5, 1e-15);
    ASSERT_CLOSE(radius_of("parameters: {a: 1}\ndrift: -a\n  -2*a\nnoise: [a -2, 0]", "em"), 5,
                 1e-15);
}

static const char *const STARTS[] = {"[1 -2]", "1 -2", "np.array([1, -1 -1])",
                                     "sqrt(2.5)*ones(2, 1)", "np.zeros(2) + sqrt(2.5)"};

TEST_EACH(each_spelling_of_a_state_has_its_length, COUNT(STARTS)) {
    const char *study =
        FORMAT("drift: -eye(2)\nsimulation:\n  initial: %s\n  time: 1", STARTS[item]);
    const mss_table *table = run(mss_moments, study, SCHEMES("exact"));
    ASSERT_CLOSE(number(table, 0, "predicted") + number(table, 1, "predicted"), 5, 1e-15);
}

TEST(states_may_be_written_as_in_matlab) {
    ASSERT_CLOSE(radius_of("drift: {function: [-x(1)\n  -4*x(2)]}", "em"), 9, 1e-15);
    ASSERT_CLOSE(radius_of("drift: {function: [-x(1) + x(2).^2, -4*np.sin(x(2))]}", "em"), 9,
                 1e-15);
}

TEST(a_lone_function_is_one_expression) {
    ASSERT_CLOSE(radius_of("drift: {function: [x1 -x1^3]}", "em"), 4, 1e-15);
}

TEST(a_long_sum_is_no_deep_one) {
    ASSERT_CLOSE(
        number(run(mss_radius, FORMAT("parameters: {a: 1}\ndrift: 0%s", repeated(" - a", 50000)),
                   NULL),
               0, "rate"),
        -1e5, 1e-15);
}

TEST(settings_reach_dependent_parameters_and_the_step) {
    const char *study = "parameters: {a: 1, b: -2*a/h}\ndrift: b";
    ASSERT_CLOSE(number(run(mss_radius, study, OPTIONS(.settings = LIST("a = 3^2", "step=1/4"))), 0,
                        "radius"),
                 exp(-36), 1e-14);
    ASSERT_CONTAINS(failure(mss_radius, study, OPTIONS(.settings = LIST("A=1")), MSS_BAD_INPUT),
                    "did you mean 'a'");
    ASSERT_CLOSE(number(run(mss_radius, "parameters: {\u03bc: 1}\ndrift: \u03bc",
                            OPTIONS(.settings = LIST("\u00b5=-1"))),
                        0, "rate"),
                 -2, 1e-15);
    ASSERT_CONTAINS(failure(mss_radius, study, OPTIONS(.settings = LIST("step=-1")), MSS_BAD_INPUT),
                    "positive");
}
