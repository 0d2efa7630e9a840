/*  sum = product {(+|-) product}      product = signed {(*|/) signed}
 *  signed = {+|-} power               power = primary {'} [(^|**) signed | superscript]
 * An operator may have MATLAB's dot before it, and a built-in name a module such as `np.`. */
#include "expr/parse.h"

#include "base/limits.h"
#include "expr/adjoint.h"
#include "expr/rounding.h"
#include "expr/scalar.h"

#include <math.h>
#include <string.h>

typedef struct Parser {
    Graph *graph;
    const Scope *scope;
    const char *text, *at;
    size_t depth;
    bool from_numpy; /* where * multiplies arrays entry by entry */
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

void name_spelling(const char *name, size_t spelling, char out[2 * LONGEST_NAME]) {
    static const char *const twins[][2] = {{"\u03bc", "\u00b5"}, /* mu and micro */
                                           {"\u03a9", "\u2126"}, /* Omega and ohm */
                                           {"ε", "ϵ"},
                                           {"φ", "ϕ"},
                                           {"θ", "ϑ"}};
    char *end = out;
    for (const char *at = name; *at && at - name < LONGEST_NAME;) {
        size_t k = spelling == 0 ? COUNT(twins) : 0;
        while (k < COUNT(twins) && !starts_with(at, twins[k][2 - spelling]))
            k++;
        if (k == COUNT(twins)) {
            *end++ = *at++;
        } else {
            end = stpcpy(end, twins[k][spelling - 1]);
            at += strlen(twins[k][2 - spelling]);
        }
    }
    *end = '\0';
}

static size_t prefix_length(const char *text, const char *const *prefixes, size_t count) {
    for (size_t k = 0; k < count; k++)
        if (*text == *prefixes[k] && starts_with(text, prefixes[k]))
            return strlen(prefixes[k]);
    return 0;
}

size_t module_length(const char *text) {
    static const char *const modules[] = {"np.",    "numpy.", "jnp.",   "math.",  "Math.",
                                          "cmath.", "sp.",    "sympy.", "scipy.", "torch."};
    const size_t length = prefix_length(text, modules, COUNT(modules));
    return is_letter(text[length]) ? length : 0;
}

static size_t typeset_times_length(const char *text) {
    static const char *const signs[] = {"×", "·", "⋅", "∗"};
    return prefix_length(text, signs, COUNT(signs));
}

size_t operator_length(const char *text) {
    if (*text == '.')
        return text[1] && strchr("*/^", text[1]) ? 2 : 0;
    return *text && strchr("+*/^@", *text) ? 1 : typeset_times_length(text) + minus_length(text);
}

/* Returns the length of a raised digit or minus sign, and gives its plain form. */
static size_t superscript_length(const char *text, char *plain) {
    static const char *const raised[] = {"⁰", "¹", "²", "³", "⁴", "⁵", "⁶", "⁷", "⁸", "⁹", "⁻"};
    for (size_t k = 0; k < COUNT(raised); k++) {
        *plain = "0123456789-"[k];
        if (prefix_length(text, &raised[k], 1))
            return strlen(raised[k]);
    }
    return 0;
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
    else if (*p->at == '\'' || starts_with(p->at, ".'") || starts_with(p->at, ".T"))
        cure = "; only a study's matrices have an adjoint, and a number has conj()";
    else if (strchr("=<>!", *p->at) && p->scope && p->scope->has_vectors)
        cure = "; a condition ends a formula or a summand, as in  sum(k, ... if k != j)";
    else if (*p->at == '[')
        cure = "; a list cannot stand here";
    else if (name_length(p->at) || is_digit(*p->at) || *p->at == '(')
        cure = "; write products with *";
    return BAD_INPUT(p->error, "in '%.80s', expected %s at '%.20s'%s", p->text, wanted, p->at,
                     cure);
}

static mss_status require_scalar(const Parser *p, Node node) {
    if (!is_matrix(p->graph, node))
        return MSS_OK;
    if (p->scope && p->scope->has_vectors)
        return BAD_INPUT(
            p->error,
            "in '%.80s', a vector or a matrix stands where only a number can; a scheme is "
            "linear in its vectors, and inv(M)*v solves with a matrix",
            p->text);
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

static Node logarithm(Graph *g, Node a, double base) {
    return graph_divide(g, graph_function(g, OP_LOG, a),
                        graph_function(g, OP_LOG, graph_constant(g, base)));
}

static Node apply_derived(Graph *g, Derived function, Node a, Node b) {
    switch (function) {
    case LN: return graph_function(g, OP_LOG, a);
    case LOG10: return logarithm(g, a, 10);
    case LOG2: return logarithm(g, a, 2);
    case CEIL: return graph_times(g, -1, graph_function(g, OP_FLOOR, graph_times(g, -1, a)));
    case SIGN:
        return choose(g, a, ONE, choose(g, graph_times(g, -1, a), graph_constant(g, -1), ZERO));
    case CONJ: return graph_conjugate(g, a);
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

/* Our name for a function of NumPy or C. */
static const char *usual_name(const char *name) {
    static const char *const names[][2] = {
        {"arcsin", "asin"}, {"arccos", "acos"},  {"arctan", "atan"},   {"power", "pow"},
        {"maximum", "max"}, {"minimum", "min"},  {"fmax", "max"},      {"fmin", "min"},
        {"fabs", "abs"},    {"absolute", "abs"}, {"conjugate", "conj"}};
    for (size_t k = 0; k < COUNT(names); k++)
        if (strcmp(name, names[k][0]) == 0)
            return names[k][1];
    return name;
}

static mss_status parse_call(Parser *p, const char *typed, Node *node) {
    const char *name = usual_name(typed);
    Suggestion similar = {.word = name};
    Node arguments[2] = {ZERO, ZERO};
    for (Op op = OP_SQRT; op <= OP_IMAGINARY; op++) {
        if (strcmp(name, scalar_function(op)->name) == 0) {
            TRY(parse_arguments(p, typed, 1, arguments));
            *node = graph_function(p->graph, op, arguments[0]);
            return MSS_OK;
        }
        suggestion_offer(&similar, scalar_function(op)->name);
    }
    for (Derived function = LN; function <= POW; function++) {
        if (strcmp(name, DERIVED[function]) == 0) {
            TRY(parse_arguments(p, typed, function >= MAX ? 2 : 1, arguments));
            *node = apply_derived(p->graph, function, arguments[0], arguments[1]);
            return MSS_OK;
        }
        suggestion_offer(&similar, DERIVED[function]);
    }
    return BAD_INPUT(p->error, "unknown function '%s'%s", name,
                     similar.hint[0] ? similar.hint : "; write products with *");
}

static mss_status find_in_scope(const Parser *p, const char *name, bool *found, Node *node,
                                Suggestion *similar) {
    *found = false;
    for (size_t k = 0; p->scope && k < SPELLINGS && !*found; k++) {
        char spelt[2 * LONGEST_NAME];
        name_spelling(name, k, spelt);
        if (k == 0 || strcmp(spelt, name) != 0)
            TRY(p->scope->find(p->scope->context, spelt, found, node, similar, p->error));
    }
    return MSS_OK;
}

static bool find_constant(Graph *g, const char *name, Node *node) {
    if (strcmp(name, "pi") == 0 || strcmp(name, "π") == 0)
        *node =
            g->exact ? graph_function(g, OP_ACOS, graph_constant(g, -1)) : graph_constant(g, M_PI);
    else if (strcmp(name, "e") == 0)
        *node = graph_function(g, OP_EXP, ONE);
    else if (strcmp(name, "i") == 0 || strcmp(name, "im") == 0)
        *node = graph_constant(g, complex_from(0, 1));
    else
        return false;
    return true;
}

static mss_status resolve(Parser *p, char *name, bool built_in, Node *node) {
    Suggestion similar = {.word = name};
    bool found = false;
    if (!built_in)
        TRY(find_in_scope(p, name, &found, node, &similar));
    if (found || find_constant(p->graph, name, node))
        return MSS_OK;
    /* Unless it is part of a known name, a superscript is a power. */
    const size_t length = strlen(name);
    for (size_t size = 2; size <= 3 && size < length; size++) {
        if (superscript_length(name + length - size, &(char){0}) == size) {
            p->at -= size;
            name[length - size] = '\0';
            return resolve(p, name, built_in, node);
        }
    }
    if (same_ignoring_case(name, "inf") || same_ignoring_case(name, "nan"))
        return BAD_INPUT(p->error, "'%s' is not finite; give a number", name);
    suggestion_offer(&similar, "pi");
    return BAD_INPUT(p->error, "unknown name '%s'%s", name,
                     similar.hint[0] ? similar.hint : "; define it first");
}

/* Copied from a page, 1.5 × 10⁻³ becomes 1.5 × 10−3, and 2 × 10⁵ becomes 2 × 105. */
static mss_status refuse_fallen_exponent(const Parser *p, const char *number, bool after_times) {
    if (!starts_with(number, "10"))
        return MSS_OK;
    const char *sign = number + 2 + (after_times ? strspn(number + 2, " ") : 0);
    const size_t minus = minus_length(sign), digits = strspn(number, "0123456789");
    const bool negative = minus > (after_times ? 0 : 1) && is_digit(sign[minus]);
    const bool positive = after_times && (digits == 3 || digits == 4) && number[2] != '0' &&
                          number_scan(number, &(double){0}) == digits;
    if (!negative && !positive)
        return MSS_OK;
    return BAD_INPUT(p->error,
                     "in '%.80s', a power of 10 seems to have lost its raised exponent; write "
                     "1.5e-3 or 1.5*10^-3, or else use * and a plain - with blanks round it",
                     p->text);
}

static mss_status parse_literal(Parser *p, size_t digits, double value, Node *node) {
    TRY(refuse_fallen_exponent(p, p->at, false));
    const Node size =
        p->graph->exact ? graph_literal(p->graph, p->at, digits) : graph_constant(p->graph, value);
    p->at += digits;
    const char *next = p->at + strspn(p->at, " ");
    const size_t times = typeset_times_length(next), suffix = name_length(p->at);
    if (times > 0)
        TRY(refuse_fallen_exponent(p, next + times + strspn(next + times, " "), true));
    bool imaginary = suffix == 1 && (*p->at == 'i' || *p->at == 'j');
    if (suffix == 2 && starts_with(p->at, "im")) {
        bool taken = false;
        TRY(find_in_scope(p, "im", &taken, node, &(Suggestion){.word = "im"}));
        imaginary = !taken;
    }
    p->at += imaginary ? suffix : 0;
    *node = imaginary ? graph_multiply(p->graph, size, graph_constant(p->graph, complex_from(0, 1)))
                      : size;
    return MSS_OK;
}

static mss_status parse_named(Parser *p, Node *node) {
    const size_t module = module_length(p->at), length = name_length(p->at + module);
    if (length == 0 || length >= LONGEST_NAME)
        return unexpected(p, "a number or a name");
    char name[LONGEST_NAME] = {0};
    memcpy(name, p->at + module, length);
    const char *end = p->at += module + length;
    if (*end == '[')
        return BAD_INPUT(p->error,
                         "in '%.80s', an index in [ ] may count from 0 or from 1; write the states "
                         "as x1, x2, ..., and give each parameter a name",
                         p->text);
    if (module > 0 && (strcmp(name, "max") == 0 || strcmp(name, "min") == 0) &&
        !starts_with(end - length - module, "Math."))
        return BAD_INPUT(p->error, "in '%.80s', the second argument is an axis; write %s(a, b)",
                         p->text, name);
    if (take(p, "(") || take(p, ".("))
        return parse_call(p, name, node);
    p->at = end;
    return resolve(p, name, module > 0, node);
}

static mss_status parse_primary(Parser *p, Node *node) {
    if (take(p, "(")) {
        TRY(parse_sum(p, node));
        return take(p, ")") ? MSS_OK : unexpected(p, "')'");
    }
    double value = 0;
    size_t length = number_scan(p->at, &value);
    if (length > 0)
        return parse_literal(p, length, value, node);
    if (p->scope && p->scope->operand)
        TRY(p->scope->operand(p->scope->context, p->at, &length, node));
    p->at += length;
    return length > 0 ? MSS_OK : parse_named(p, node);
}

static bool take_superscript(Parser *p, Node *exponent) {
    char plain[8] = "";
    const char *at = p->at;
    size_t count = 0;
    for (size_t size = 0;
         count + 1 < sizeof plain && (size = superscript_length(at, &plain[count])); at += size)
        count++;
    plain[count] = '\0';
    const bool minus = *plain == '-';
    double value = 0;
    if (count == (size_t)minus || number_scan(plain + minus, &value) != count - minus)
        return false;
    p->at = at;
    *exponent = graph_constant(p->graph, minus ? -value : value);
    return true;
}

/* As in MATLAB, NumPy or physics. */
static void take_reflections(Parser *p, Node *node) {
    static const struct {
        const char *sign;
        Reflection how;
    } signs[] = {{"'", {true, true}},       {"’", {true, true}},   {"†", {true, true}},
                 {".H", {true, true}},      {".'", {true, false}}, {".T", {true, false}},
                 {".conj()", {false, true}}};
    Reflection how = {0};
    if (!is_matrix(p->graph, *node) || p->scope->has_vectors)
        return;
    for (size_t k = 0; k < COUNT(signs);) {
        const bool taken = take(p, signs[k].sign);
        how.transpose ^= taken && signs[k].how.transpose;
        how.conjugate ^= taken && signs[k].how.conjugate;
        k = taken ? 0 : k + 1;
    }
    if (how.transpose || how.conjugate)
        *node = graph_reflect(p->graph, *node, how);
}

static mss_status parse_power(Parser *p, Node *node) {
    TRY(parse_primary(p, node));
    take_reflections(p, node);
    Node exponent = ONE;
    if (take(p, "^") || take(p, "**") || take(p, ".^"))
        TRY(parse_signed(p, &exponent));
    else if (!take_superscript(p, &exponent))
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
        const bool divide = take(p, "/") || take(p, "./");
        const bool entrywise = *p->at == '.' || (*p->at == '*' && p->from_numpy);
        const size_t typeset = divide ? 0 : typeset_times_length(p->at);
        p->at += typeset;
        if (!divide && !typeset && !take(p, "*") && !take(p, ".*") && !take(p, "@"))
            return MSS_OK;
        Node factor = ONE;
        TRY(parse_signed(p, &factor));
        if (entrywise && is_matrix(p->graph, *node) && is_matrix(p->graph, factor))
            return BAD_INPUT(p->error,
                             "'%.80s' multiplies matrices entry by entry, which is not supported; "
                             "write @ for the matrix product",
                             p->text);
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
        take(p, "");
        p->at += starts_with(p->at, ".+") || starts_with(p->at, ".-");
        const bool subtract = take_minus(p);
        if (!subtract && !take(p, "+"))
            return MSS_OK;
        Node term = ZERO;
        TRY(parse_product(p, &term));
        const bool mixed = is_matrix(p->graph, *node) != is_matrix(p->graph, term),
                   vectors = p->scope && p->scope->has_vectors;
        if (mixed && name_length(p->at) > 0)
            return unexpected(p, "an operator");
        if (mixed && vectors && *node != ZERO && term != ZERO) /* an empty sum is 0 */
            return BAD_INPUT(p->error,
                             "'%.80s' adds a number to a vector or a matrix; a factor such as Y, "
                             "f(Y) or I is missing",
                             p->text);
        if (mixed && !vectors)
            return BAD_INPUT(
                p->error, "'%.80s' adds a number to a matrix; multiply the number by I", p->text);
        *node = subtract ? graph_subtract(p->graph, *node, term) : graph_add(p->graph, *node, term);
    }
}

mss_status parse_expression(Graph *graph, const char *text, const Scope *scope, Node *node,
                            mss_error *error) {
    Parser parser = {.graph = graph, .scope = scope, .text = text, .at = text, .error = error};
    parser.from_numpy = strstr(text, "np.") || strstr(text, "numpy.");
    take(&parser, "");
    if (!*parser.at)
        return BAD_INPUT(error, "a value is missing");
    TRY(parse_sum(&parser, node));
    return *parser.at ? unexpected(&parser, "an operator") : graph_status(graph, error);
}
