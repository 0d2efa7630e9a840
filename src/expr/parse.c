/*  sum = product {(+|-) product}      product = signed {(*|/) signed}
 *  signed = {+|-} power               power = primary [(^|**) signed]  */
#include "expr/parse.h"

#include "base/limits.h"
#include "expr/scalar.h"

#include <math.h>
#include <string.h>

enum { LONGEST_NAME = 128 };

typedef struct Parser {
    Graph *graph;
    const Scope *scope;
    const char *text, *at;
    size_t depth;
    mss_error *error;
} Parser;

static mss_status parse_sum(Parser *p, Node *node);
static mss_status parse_signed(Parser *p, Node *node);

/* Greek, accented and other letters, subscripts and superscripts; not signs or punctuation. */
static bool is_wide_letter(uint32_t code) {
    if (code < 0xc0)
        return code == 0xb5 || code == 0xb2 || code == 0xb3;
    return code != 0xd7 && code != 0xf7 &&
           (code < 0x2000 || (code >= 0x2070 && code < 0x20a0) ||
            (code >= 0x2100 && code < 0x2150) || (code > 0x3040 && code < 0xfe00) ||
            code > 0x10000);
}

size_t name_length(const char *text) {
    for (size_t length = 0;;) {
        uint32_t code = 0;
        const size_t size = utf8_decode(text + length, &code);
        const char c = text[length];
        if (!is_letter(c) && c != '_' && !(is_digit(c) && length > 0) && !is_wide_letter(code))
            return length;
        length += size;
    }
}

static bool take(Parser *p, const char *token) {
    while (is_space(*p->at))
        p->at++;
    if (!starts_with(p->at, token))
        return false;
    p->at += strlen(token);
    return true;
}

static bool take_minus(Parser *p) {
    take(p, "");
    const size_t length = minus_length(p->at);
    p->at += length;
    return length > 0;
}

static mss_status unexpected(const Parser *p, const char *wanted) {
    if (!*p->at)
        return BAD_INPUT(p->error, "'%.80s' ends where %s should come", p->text, wanted);
    const char *cure = "";
    if (*p->at == ',' && is_digit(p->at[1]))
        cure = "; write numbers with a decimal point and no separators";
    else if (name_length(p->at) || is_digit(*p->at) || *p->at == '(')
        cure = "; write products with *";
    return BAD_INPUT(p->error, "in '%.80s', expected %s at '%.20s'%s", p->text, wanted, p->at,
                     cure);
}

static mss_status require_scalar(const Parser *p, Node node) {
    if (!is_matrix(p->graph, node))
        return MSS_OK;
    return BAD_INPUT(
        p->error,
        "in '%.80s', a matrix stands where only a number can; matrices can be added and multiplied",
        p->text);
}

static Node choose(Graph *g, Node test, Node positive, Node otherwise) {
    return graph_apply(g, OP_SELECT, test, positive, otherwise);
}

typedef enum Derived { LN, LOG10, LOG2, CEIL, SIGN, CONJ, RE, IM, MAX, MIN, POW } Derived;
static const char *const DERIVED[] = {
    [LN] = "ln",     [LOG10] = "log10", [LOG2] = "log2", [CEIL] = "ceil",
    [SIGN] = "sign", [CONJ] = "conj",   [RE] = "re",     [IM] = "im",
    [MAX] = "max",   [MIN] = "min",     [POW] = "pow"};

static Node apply_derived(Graph *g, Derived function, Node a, Node b) {
    switch (function) {
    case LN: return graph_function(g, OP_LOG, a);
    case LOG10: return graph_divide(g, graph_function(g, OP_LOG, a), graph_constant(g, M_LN10));
    case LOG2: return graph_divide(g, graph_function(g, OP_LOG, a), graph_constant(g, M_LN2));
    case CEIL: return graph_times(g, -1, graph_function(g, OP_FLOOR, graph_times(g, -1, a)));
    case SIGN:
        return choose(g, a, ONE, choose(g, graph_times(g, -1, a), graph_constant(g, -1), ZERO));
    case CONJ: return graph_subtract(g, graph_times(g, 2, graph_function(g, OP_REAL, a)), a);
    case RE: return graph_function(g, OP_REAL, a);
    case IM: return graph_function(g, OP_IMAGINARY, a);
    case MAX: return choose(g, graph_subtract(g, a, b), a, b);
    case MIN: return choose(g, graph_subtract(g, a, b), b, a);
    default: return graph_apply(g, OP_POWER, a, b, ZERO);
    }
}

static mss_status parse_arguments(Parser *p, const char *name, size_t count, Node arguments[2]) {
    for (size_t i = 0; i < count; i++) {
        TRY(parse_sum(p, &arguments[i]));
        TRY(require_scalar(p, arguments[i]));
        if (take(p, i + 1 < count ? "," : ")"))
            continue;
        if (*p->at == ',' || *p->at == ')')
            return BAD_INPUT(p->error, "in '%.80s', %s takes %s", p->text, name,
                             count == 1 ? "one argument" : "two arguments");
        return unexpected(p, "')'");
    }
    return MSS_OK;
}

static mss_status parse_call(Parser *p, const char *name, Node *node) {
    Suggestion similar = {.word = name};
    Node arguments[2] = {ZERO, ZERO};
    for (Op op = OP_SQRT; op <= OP_IMAGINARY; op++) {
        if (strcmp(name, scalar_function(op)->name) == 0) {
            TRY(parse_arguments(p, name, 1, arguments));
            *node = graph_function(p->graph, op, arguments[0]);
            return MSS_OK;
        }
        suggestion_offer(&similar, scalar_function(op)->name);
    }
    for (Derived function = LN; function <= POW; function++) {
        if (strcmp(name, DERIVED[function]) == 0) {
            TRY(parse_arguments(p, name, function >= MAX ? 2 : 1, arguments));
            *node = apply_derived(p->graph, function, arguments[0], arguments[1]);
            return MSS_OK;
        }
        suggestion_offer(&similar, DERIVED[function]);
    }
    return BAD_INPUT(p->error, "unknown function '%s'%s", name,
                     similar.hint[0] ? similar.hint : "; write products with *");
}

static mss_status resolve(Parser *p, char *name, Node *node) {
    static const struct {
        const char *name;
        double real, imaginary;
    } constants[] = {{"pi", M_PI, 0}, {"π", M_PI, 0}, {"e", M_E, 0}, {"i", 0, 1}};
    Suggestion similar = {.word = name};
    bool found = false;
    if (p->scope)
        TRY(p->scope->find(p->scope->context, name, &found, node, &similar, p->error));
    for (size_t i = 0; !found && i < COUNT(constants); i++) {
        found = strcmp(name, constants[i].name) == 0;
        *node = graph_constant(p->graph, complex_from(constants[i].real, constants[i].imaginary));
    }
    if (found)
        return MSS_OK;
    /* Unless it is part of a known name, a superscript is a power. */
    const size_t length = strlen(name);
    if (length > 2 &&
        (strcmp(name + length - 2, "²") == 0 || strcmp(name + length - 2, "³") == 0)) {
        p->at -= 2;
        name[length - 2] = '\0';
        return resolve(p, name, node);
    }
    if (same_ignoring_case(name, "inf") || same_ignoring_case(name, "nan"))
        return BAD_INPUT(p->error, "'%s' is not finite; give a number", name);
    suggestion_offer(&similar, "pi");
    return BAD_INPUT(p->error, "unknown name '%s'%s", name,
                     similar.hint[0] ? similar.hint : "; define it first");
}

static mss_status parse_primary(Parser *p, Node *node) {
    if (take(p, "(")) {
        TRY(parse_sum(p, node));
        return take(p, ")") ? MSS_OK : unexpected(p, "')'");
    }
    double value = 0;
    const size_t digits = number_scan(p->at, &value), length = name_length(p->at);
    if (digits > 0) {
        p->at += digits;
        const bool imaginary = name_length(p->at) == 1 && (*p->at == 'i' || *p->at == 'j');
        p->at += imaginary;
        *node = graph_constant(p->graph, imaginary ? complex_from(0, value) : value);
        return MSS_OK;
    }
    if (length == 0 || length >= LONGEST_NAME)
        return unexpected(p, "a number or a name");
    char name[LONGEST_NAME] = {0};
    memcpy(name, p->at, length);
    p->at += length;
    return take(p, "(") ? parse_call(p, name, node) : resolve(p, name, node);
}

static mss_status parse_power(Parser *p, Node *node) {
    TRY(parse_primary(p, node));
    Node exponent = ONE;
    if (take(p, "^") || take(p, "**"))
        TRY(parse_signed(p, &exponent));
    else if (take(p, "²") || take(p, "³"))
        exponent = graph_constant(p->graph, starts_with(p->at - 2, "²") ? 2 : 3);
    else
        return MSS_OK;
    TRY(require_scalar(p, *node));
    TRY(require_scalar(p, exponent));
    *node = graph_apply(p->graph, OP_POWER, *node, exponent, ZERO);
    return MSS_OK;
}

static mss_status parse_signed(Parser *p, Node *node) {
    if (++p->depth > MAX_NESTING)
        return BAD_INPUT(
            p->error,
            "the expression is nested deeper than the limit of %d; name its parts as parameters",
            MAX_NESTING);
    if (take_minus(p)) {
        TRY(parse_signed(p, node));
        *node = graph_subtract(p->graph, ZERO, *node);
    } else {
        TRY(take(p, "+") ? parse_signed(p, node) : parse_power(p, node));
    }
    p->depth--;
    return MSS_OK;
}

static mss_status parse_product(Parser *p, Node *node) {
    TRY(parse_signed(p, node));
    for (;;) {
        const bool divide = take(p, "/");
        if (!divide && !take(p, "*") && !take(p, "×") && !take(p, "·") && !take(p, "⋅"))
            return MSS_OK;
        Node factor = ONE;
        TRY(parse_signed(p, &factor));
        if (divide)
            TRY(require_scalar(p, factor));
        if (divide && factor == ZERO)
            return BAD_INPUT(p->error, "'%.80s' is not finite: it divides by zero", p->text);
        if (divide && !is_matrix(p->graph, *node))
            *node = graph_divide(p->graph, *node, factor);
        else
            *node = graph_multiply(p->graph, *node,
                                   divide ? graph_divide(p->graph, ONE, factor) : factor);
    }
}

static mss_status parse_sum(Parser *p, Node *node) {
    TRY(parse_product(p, node));
    for (;;) {
        const bool subtract = take_minus(p);
        if (!subtract && !take(p, "+"))
            return MSS_OK;
        Node term = ZERO;
        TRY(parse_product(p, &term));
        if (is_matrix(p->graph, *node) != is_matrix(p->graph, term))
            return BAD_INPUT(
                p->error, "'%.80s' adds a number to a matrix; multiply the number by I", p->text);
        *node = subtract ? graph_subtract(p->graph, *node, term) : graph_add(p->graph, *node, term);
    }
}

mss_status parse_expression(Graph *graph, const char *text, const Scope *scope, Node *node,
                            mss_error *error) {
    Parser parser = {.graph = graph, .scope = scope, .text = text, .at = text, .error = error};
    take(&parser, "");
    if (!*parser.at)
        return BAD_INPUT(error, "a value is missing");
    TRY(parse_sum(&parser, node));
    return *parser.at ? unexpected(&parser, "an operator") : graph_status(graph, error);
}
