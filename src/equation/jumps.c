#include "equation/jumps.h"

mss_status equation_add_jump(Equation *equation, Node rate, Term size, mss_error *error) {
    Graph *g = equation->graph;
    const size_t count = equation->term_count, jumps = equation->jump_count;
    if (node_uses(g, rate, USES_TIME))
        return BAD_INPUT(error, "the rate of a jump cannot depend on t, though its size can");
    Term *terms = NEW(g->arena, Term, count + 1);
    Node *roots = NEW(g->arena, Node, jumps + 1),
         *function = size.function ? NEW(g->arena, Node, equation->dimension) : NULL;
    if (!terms || !roots || (size.function && !function))
        return NO_MEMORY(error);
    const Node modulus = graph_function(g, OP_ABS, rate),
               root = graph_function(g, OP_SQRT, modulus),
               off = graph_function(g, OP_ABS, graph_subtract(g, rate, modulus));
    equation_require(equation, graph_apply(g, OP_SELECT, off, ZERO, ONE),
                     "the rate of a jump must be a real number that is not negative");
    for (size_t m = 0; m < count; m++)
        terms[m] = equation->terms[m];
    for (size_t k = 0; k < jumps; k++)
        roots[k] = equation->jump_roots[k];
    for (size_t i = 0; function && i < equation->dimension; i++)
        function[i] = graph_multiply(g, root, size.function[i]);
    roots[equation->jump_count++] = root;
    size.linear = graph_multiply(g, root, size.linear);
    size.rest = graph_multiply(g, root, size.rest);
    size.delayed = graph_multiply(g, root, is_zero(size.delayed) ? ZERO_MATRIX : size.delayed);
    size.function = function;
    terms[equation->term_count++] = size;
    equation->terms = terms;
    equation->jump_roots = roots;
    return check_requirements(equation, error);
}

bool equation_jumps(const Equation *equation) {
    bool any = false;
    for (size_t k = 0; k < equation->jump_count; k++)
        any |= jump_acts(equation, k);
    return any;
}
