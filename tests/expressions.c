#include "support.h"

#include "expr/derive.h"
#include "expr/evaluate.h"
#include "expr/parse.h"
#include "expr/tape.h"

static Graph *graph;

static mss_status find_state(void *context, const char *name, bool *found, Node *node,
                             Suggestion *similar, mss_error *error) {
    (void)context, (void)similar, (void)error;
    *found = strcmp(name, "x") == 0 || strcmp(name, "y") == 0;
    *node = graph_variable(graph, VAR_STATE, *name == 'y');
    return MSS_OK;
}

static mss_status parse(const char *text, Node *node) {
    SUCCEEDS(graph_create(&test_arena, &graph, &test_error));
    return parse_expression(graph, text, &(Scope){.find = find_state}, node, &test_error);
}

static double value_at(Node node, double x, double y) {
    Arena scratch = {0};
    Evaluator evaluator;
    SUCCEEDS(evaluator_create(&evaluator, &test_arena, &scratch, graph, 1, &node, 1, &test_error));
    evaluator.variables[VAR_STATE] = (double[]){x, y};
    evaluator_run_scalars(&evaluator);
    arena_free(&scratch);
    return creal(evaluator.scalars[node]);
}

static const struct {
    const char *text;
    double real, imaginary;
} VALUES[] = {{"-2^2", -4, 0},
              {"2^-3", 0.125, 0},
              {"2**3**2", 512, 0},
              {"1-2-3", -4, 0},
              {"12/3/2", 2, 0},
              {"2+3i", 2, 3},
              {"(1+i)^2", 0, 2},
              {"sqrt(-4)", 0, 2},
              {"abs(3-4j)", 5, 0},
              {"conj(1+2i)", 1, -2},
              {"1.5D0 + .5e1 + 2.", 8.5, 0},
              {"−1e−1 × 3²", -0.9, 0},
              {"max(1, 2) - min(1, 2)", 1, 0},
              {"cos(pi) + ln(e)", 0, 0},
              {"sign(-3) * ceil(1.2) + log2(8)", 1, 0},
              {"log(-1)/π", 0, 1},
              {"2 .* 3 ./ 4 .^ 2 .+ 1", 1.375, 0},
              {"2.^3.*2", 16, 0},
              {"np.sqrt(4) + math.exp(0) + sqrt.(9)", 6, 0},
              {"numpy.arctan(1)/np.pi", 0.25, 0},
              {"np.maximum(1, np.power(2, 3))", 8, 0},
              {"1 + 2.0im - im", 1, 1},
              {"1.5 × 10⁻³", 0.0015, 0},
              {"2¹⁰ + e⁰", 1025, 0},
              {"2*10-3", 17, 0},
              {"2 × 100 − 3", 197, 0}};

TEST_EACH(expressions_have_their_values, COUNT(VALUES)) {
    Node node = ZERO;
    SUCCEEDS(parse(VALUES[item].text, &node));
    ASSERT_NEAR(creal(node_value(graph, node)), VALUES[item].real, 1e-15);
    ASSERT_NEAR(cimag(node_value(graph, node)), VALUES[item].imaginary, 1e-15);
}

static const char *const MISTAKES[][2] = {{"2x", "write products with *"},
                                          {"1,5", "decimal point"},
                                          {"sqr(2)", "did you mean 'sqrt'"},
                                          {"(1", "ends where"},
                                          {"max(1)", "two arguments"},
                                          {"1/0", "divides by zero"},
                                          {"", "missing"},
                                          {"NaN", "not finite"},
                                          {"1 +* 2", "expected a number"},
                                          {"1.5 × 10−3", "raised exponent"},
                                          {"1.5·10-3", "raised exponent"},
                                          {"1.5*10−3", "raised exponent"},
                                          {"2 × 105", "raised exponent"},
                                          {"x[0]", "from 0 or from 1"},
                                          {"np.max(x, 0)", "an axis"},
                                          {"np.x", "unknown name"},
                                          {"x'", "conj()"}};

TEST_EACH(mistakes_in_expressions_are_named, COUNT(MISTAKES)) {
    Node node = ZERO;
    ck_assert_int_eq(parse(MISTAKES[item][0], &node), MSS_BAD_INPUT);
    ASSERT_CONTAINS(test_error.message, MISTAKES[item][1]);
}

static const char *const FUNCTIONS[] = {"(x+y)^5/5*y",
                                        "-(2*x*y - 3*(x - y)/7) - x*x*3 + 1",
                                        "sqrt(x)*exp(-y)/(1 + x^2)",
                                        "x^y + log(x)*sin(y) - cos(x*y)",
                                        "tan(x/2) + tanh(y) + sinh(x)*cosh(y)",
                                        "asin(x/2) + acos(y/2)*atan(x)",
                                        "abs(x - y) + max(x, y^2) - min(x, 0.5)",
                                        "x",
                                        "3",
                                        "1 - (x + 1e-3) - (y - x*(2 - y))*-4",
                                        "2/x - floor(4*y)"};

TEST_EACH(derivatives_match_difference_quotients, COUNT(FUNCTIONS)) {
    Node functions[2] = {ZERO, ZERO}, slopes[2] = {ZERO, ZERO};
    Jacobian jacobian;
    SUCCEEDS(parse(FUNCTIONS[item], &functions[0]));
    SUCCEEDS(graph_jacobian(graph, functions, 2, &jacobian, &test_error));
    for (size_t k = 0; k < jacobian.count; k++)
        slopes[jacobian.partials[k].column] = jacobian.partials[k].node;
    const double x = 0.7, y = 0.4, h = 1e-6;
    ASSERT_NEAR(value_at(slopes[0], x, y),
                (value_at(functions[0], x + h, y) - value_at(functions[0], x - h, y)) / (2 * h),
                1e-8);
    ASSERT_NEAR(value_at(slopes[1], x, y),
                (value_at(functions[0], x, y + h) - value_at(functions[0], x, y - h)) / (2 * h),
                1e-8);
}

TEST_EACH(tapes_match_the_plain_evaluator, COUNT(FUNCTIONS)) {
    Node nodes[3] = {ZERO};
    double state[2 * LANES], out[3 * LANES];
    SUCCEEDS(parse(FUNCTIONS[item], &nodes[0]));
    nodes[1] = graph_multiply(graph, nodes[0], nodes[0]);
    nodes[2] = nodes[0];
    for (size_t k = 0; k < COUNT(state); k++)
        state[k] = random_between(0.1, 1);
    Tape tape = {.arena = &test_arena};
    tape_compile(&tape, graph, &(TapeInputs){.rows[VAR_STATE] = state}, nodes, 3, out);
    tape_run(&tape);
    for (size_t k = 0; k < COUNT(out); k++)
        ASSERT_NEAR(out[k], value_at(nodes[k / LANES], state[k % LANES], state[LANES + k % LANES]),
                    2e-15 * (4 + fabs(out[k])));
}

TEST(the_adjoint_conjugates_and_transposes) {
    const char *head =
        FORMAT("parameters: {c: 2i}\nmatrices: {H: %s, T: %s, N: %s}\nschemes: [em]\n",
               temporary_text("h.txt", "-2 1+1i\n-1i -3"),
               temporary_text("t.txt", "-2 1-1i\n1i -3"), temporary_text("n.txt", "0 1\n0 0"));
    const mss_table *right = run(mss_matrix, "schemes: [em]\ndrift: [[-2, i], [1 - i, -3]]", NULL);
    for (const char *const *drift =
             LIST("H'", "H†", "H.conj().T", "T.'", "T.T", "H'''", "(c*H)'/conj(c)",
                  "(N*H + (I - N)*H)'", "\"[-2, 1 + c/2; -i, -3]'\"", "(H*N)' + (I - N')*H'");
         *drift; drift++) {
        const mss_table *t = run(mss_matrix, FORMAT("%sdrift: %s", head, *drift), NULL);
        for (size_t cell = 0; cell < rows_of(right) * mss_table_columns(right); cell++) {
            const size_t row = cell % rows_of(right), column = cell / rows_of(right);
            if (mss_table_text(right, row, column))
                continue;
            ASSERT_NEAR(mss_table_number(t, row, column), mss_table_number(right, row, column),
                        1e-14);
            ASSERT_NEAR(mss_table_imaginary(t, row, column),
                        mss_table_imaginary(right, row, column), 1e-14);
        }
    }
}
