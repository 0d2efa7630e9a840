#include "report/lettering.h"

#include "base/greek.h"
#include "report/latex.h"

#include <string.h>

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

void add_quoted_number(Text *script, double number, bool latex) {
    Text digits = {0};
    if (latex)
        add_latex_number(&digits, number);
    else
        text_add(&digits, "%.3g", number);
    script->failed |= digits.failed;
    text_add(script, "\"");
    add_escaped(script, digits.bytes ? digits.bytes : "");
    text_add(script, "\"");
    text_free(&digits);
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
