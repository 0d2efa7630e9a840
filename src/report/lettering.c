#include "report/lettering.h"

#include <string.h>

/* By code point, from alpha to omega. Those without a capital of their own look Latin. */
static const char *const GREEK[] = {
    "alpha", "beta",   "gamma",   "delta", "epsilon", "zeta", "eta",  "theta", "iota",
    "kappa", "lambda", "mu",      "nu",    "xi",      "o",    "pi",   "rho",   "varsigma",
    "sigma", "tau",    "upsilon", "phi",   "chi",     "psi",  "omega"};
static const char CAPITALS[] = "AB..EZH.IK.MN.O.P..T..X..";
enum { SMALL_ALPHA = 0x3b1, CAPITAL_ALPHA = 0x391 };

static bool add_greek(Text *label, const char *word, size_t length) {
    for (uint32_t k = 0; k < COUNT(GREEK); k++) {
        if (length > 1 && strlen(GREEK[k]) == length && strncmp(word, GREEK[k], length) == 0) {
            text_add(label, "%c%c", 0xc0 | (SMALL_ALPHA + k) >> 6,
                     0x80 | ((SMALL_ALPHA + k) & 0x3f));
            return true;
        }
    }
    return false;
}

void add_symbols(Text *label, const char *text) {
    if (strcmp(text, "step") == 0)
        text = "h";
    for (const char *at = text; *at;) {
        size_t length = 0;
        while (is_letter(at[length]))
            length++;
        const bool silent = *at == '*' && at > text && is_digit(at[-1]) && is_letter(at[1]);
        if (*at == '-')
            text_add(label, "−");
        else if (!silent && !add_greek(label, at, length))
            text_add_bytes(label, at, larger(length, 1));
        at += larger(length, 1);
    }
}

static void add_latex_ascii(Text *out, char c) {
    if (strchr("#$%&_{}", c))
        text_add(out, "\\%c", c);
    else if (strchr("<>|", c))
        text_add(out, "$%c$", c);
    else if (strchr("\\^~", c))
        text_add(out, "\\text%s{}",
                 c == '\\'  ? "backslash"
                 : c == '^' ? "asciicircum"
                            : "asciitilde");
    else if (strchr("[]", c))
        text_add(out, "{%c}", c);
    else
        text_add(out, "%c", c < ' ' ? ' ' : c);
}

static bool add_latex_symbol(Text *out, uint32_t code) {
    static const struct {
        uint32_t code;
        const char *latex;
    } symbols[] = {{0xb2, "$^2$"},      {0xb3, "$^3$"},       {0xb9, "$^1$"},
                   {0xb5, "$\\mu$"},    {0xb1, "$\\pm$"},     {0xb7, "$\\cdot$"},
                   {0xd7, "$\\times$"}, {0x2013, "--"},       {0x2016, "$\\|$"},
                   {0x2212, "$-$"},     {0x221a, "$\\surd$"}, {0x221e, "$\\infty$"},
                   {0x2264, "$\\leq$"}, {0x2265, "$\\geq$"}};
    for (size_t k = 0; k < COUNT(symbols); k++) {
        if (symbols[k].code == code) {
            text_add(out, "%s", symbols[k].latex);
            return true;
        }
    }
    const uint32_t small = code - SMALL_ALPHA, capital = code - CAPITAL_ALPHA;
    if (small < COUNT(GREEK))
        text_add(out, "$%s%s$", GREEK[small][1] ? "\\" : "", GREEK[small]);
    else if (capital < COUNT(GREEK) && CAPITALS[capital] != '.')
        text_add(out, "%c", CAPITALS[capital]);
    else if (capital < COUNT(GREEK))
        text_add(out, "$\\%c%s$", GREEK[capital][0] - 'a' + 'A', GREEK[capital] + 1);
    else if (code >= 0x2080 && code <= 0x2089)
        text_add(out, "$_%u$", code - 0x2080);
    else
        return false;
    return true;
}

static void add_latex(Text *out, const char *text) {
    for (size_t length = 1; *text; text += larger(length, 1)) {
        uint32_t code = 0;
        length = utf8_decode(text, &code);
        if (length == 1)
            add_latex_ascii(out, *text);
        else if (length > 1 && !add_latex_symbol(out, code))
            text_add_bytes(out, text, length);
    }
}

/* gnuplot runs what stands in backquotes even within a string, and a line end closes any string. So
 * all but harmless characters go in octal, and so does a digit after that, which it would swallow.
 */
static void add_escaped(Text *script, const char *text) {
    bool escaped = false;
    for (size_t length = 1; *text; text += larger(length, 1)) {
        uint32_t code = 0;
        length = utf8_decode(text, &code);
        if (length == 0 || code < ' ' || code == 0x7f) {
            text_add(script, " ");
            escaped = false;
            continue;
        }
        escaped = length == 1 && !is_letter(*text) && !strchr(" ()*+,-./:=[]_|", *text) &&
                  (escaped || !is_digit(*text));
        if (escaped)
            text_add(script, "\\%03o", code);
        else
            text_add_bytes(script, text, length);
    }
}

void add_quoted(Text *script, const char *text, bool latex) {
    enum { LONGEST_LABEL = 400 };
    char brief[LONGEST_LABEL];
    format_into(brief, sizeof brief, "%s", text);
    Text translated = {0};
    if (latex)
        add_latex(&translated, brief);
    script->failed |= translated.failed;
    text_add(script, "\"");
    add_escaped(script, translated.bytes ? translated.bytes : latex ? "" : brief);
    text_add(script, "\"");
    text_free(&translated);
}
