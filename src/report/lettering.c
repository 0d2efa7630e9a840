#include "report/lettering.h"

#include "base/symbols.h"
#include "report/latex.h"
#include "study/markup.h"

#include <stdlib.h>
#include <string.h>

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

static void add_enhanced_number(Text *out, double number) {
    char digits[32];
    format_into(digits, sizeof digits, "%.3g", number);
    const char *power = strchr(digits, 'e');
    text_add(out, "%.*s", (int)strcspn(digits, "e"), digits);
    if (power)
        text_add(out, "×10^{%s%ld}", power[1] == '-' ? "−" : "", strtol(power + 2, NULL, 10));
}

void add_quoted_number(Text *script, double number, bool latex) {
    Text digits = {0};
    if (latex)
        add_latex_number(&digits, number);
    else
        add_enhanced_number(&digits, number);
    script->failed |= digits.failed;
    add_quoted(script, digits.bytes ? digits.bytes : "");
    text_free(&digits);
}

typedef enum Face { ROMAN, SLANTED, HEAVY } Face;

static bool slants(const Piece *piece) {
    return is_letter(*piece->character) || piece->code - SMALL_ALPHA < COUNT(GREEK) ||
           strstr("ϵϕϑϖϱ", piece->character);
}

/* Whether it reads as one factor after a slash or a root sign. */
static bool is_one_factor(const Piece *group) {
    size_t factors = 0;
    bool in_number = false;
    Piece piece;
    for (const char *at = group->inside; next_piece(&at, group->inside_end, &piece);) {
        const bool digit = is_digit(*piece.character) || *piece.character == '.';
        factors += piece.group ? piece.group != GROUP_RAISED && piece.group != GROUP_LOWERED
                               : piece.code != ' ' && !(digit && in_number);
        in_number = digit;
    }
    return factors <= 1;
}

static void add_marked(Text *out, const char *at, const char *end, const Markup *markup, Face face,
                       const char *accent);

/* A fraction goes on one line, in brackets if a factor follows that might join its denominator. */
static void add_group(Text *out, const Piece *group, const char *next, const char *end,
                      const Markup *markup, Face face) {
    static const char *const accents[GROUP_KINDS] = {[GROUP_HAT] = "\u0302",
                                                     [GROUP_BAR] = "\u0304",
                                                     [GROUP_TILDE] = "\u0303",
                                                     [GROUP_DOT] = "\u0307"};
    const GroupKind kind = group->group;
    const bool script = kind == GROUP_RAISED || kind == GROUP_LOWERED,
               fraction = kind == GROUP_NUMERATOR || kind == GROUP_DENOMINATOR,
               bracketed = (fraction || kind == GROUP_ROOT) && !is_one_factor(group);
    Piece after = {.code = ' '};
    bool followed = next_piece(&next, end, &after);
    if (script && (after.group == GROUP_RAISED || after.group == GROUP_LOWERED))
        text_add(out, "%s", markup->stacked);
    if (kind == GROUP_NUMERATOR)
        followed = next_piece(&next, end, &after);
    while (followed && !after.group && after.code == ' ')
        followed = next_piece(&next, end, &after);
    const bool enclosed =
        fraction && followed &&
        (after.group || slants(&after) || after.code == '(' || is_digit(*after.character));
    face = kind == GROUP_FORMULA || kind == GROUP_ITALIC || kind == GROUP_SCRIPT ? SLANTED
           : kind == GROUP_UPRIGHT || kind == GROUP_FUNCTION                     ? ROMAN
           : kind == GROUP_BOLD                                                  ? HEAVY
                                                                                 : face;
    text_add(out, "%s%s%s",
             script                      ? markup->scripts[kind == GROUP_LOWERED][0]
             : kind == GROUP_ROOT        ? "√"
             : kind == GROUP_DENOMINATOR ? "/"
                                         : "",
             enclosed && kind == GROUP_NUMERATOR ? "(" : "", bracketed ? "(" : "");
    add_marked(out, group->inside, group->inside_end, markup, face, accents[kind]);
    text_add(out, "%s%s%s", bracketed ? ")" : "", enclosed && kind == GROUP_DENOMINATOR ? ")" : "",
             script ? markup->scripts[kind == GROUP_LOWERED][1] : "");
}

static void add_marked(Text *out, const char *at, const char *end, const Markup *markup, Face face,
                       const char *accent) {
    for (Piece piece; next_piece(&at, end, &piece);) {
        if (piece.group) {
            add_group(out, &piece, at, end, markup, face);
            continue;
        }
        const bool styled = face == HEAVY || (face == SLANTED && slants(&piece));
        text_add(out, "%s", styled ? markup->faces[face == HEAVY][0] : "");
        markup->add_character(out, piece.character);
        text_add(out, "%s%s", accent ? accent : "", styled ? markup->faces[face == HEAVY][1] : "");
    }
}

void add_in_markup(Text *out, const char *label, const Markup *markup) {
    text_add_bytes(out, "", 0);
    add_marked(out, label, label + strlen(label), markup, ROMAN, NULL);
}

static void add_bare(Text *out, const char *character) {
    text_add(out, "%s", character);
}

const Markup NO_MARKUP = {.add_character = add_bare,
                          .scripts = {{"", ""}, {"", ""}},
                          .faces = {{"", ""}, {"", ""}},
                          .stacked = ""};

/* A change of font parts what gnuplot or XML would read together: \U+ and ]]>. */
static void add_enhanced(Text *out, const char *character) {
    const bool parted =
        out->length > 0 && ((*character == '>' && out->bytes[out->length - 1] == ']') ||
                            (*character == 'U' && out->bytes[out->length - 1] == '\\'));
    text_add(out, "%s%s%s%s", parted ? "{/:Normal " : "",
             strchr("^_@&~{}\\", *character) ? "\\" : "", character, parted ? "}" : "");
}

static const Markup ENHANCED = {.add_character = add_enhanced,
                                .scripts = {{"^{", "}"}, {"_{", "}"}},
                                .faces = {{"{/:Italic ", "}"}, {"{/:Bold ", "}"}},
                                .stacked = "@"};

double label_width(const char *label) {
    /* Of DejaVu Sans at ten points, the widest font that is likely. */
    static const double narrow = 0.046, usual = 0.085, wide = 0.112;
    double width = 0;
    for (const char *at = label; *at; at++)
        if ((*at & 0xc0) != 0x80 && *at != GROUP_OPENS && *at != GROUP_CLOSES &&
            (unsigned char)*at >= ' ')
            width += strchr(" iljtfrI.,:;()|-", *at)                     ? narrow
                     : strchr("mw=%", *at) || (*at >= 'A' && *at <= 'Z') ? wide
                                                                         : usual;
    return width;
}

void add_quoted(Text *script, const char *text) {
    text_add(script, "\"");
    add_escaped(script, text);
    text_add(script, "\"");
}

void add_label(Text *script, const char *label, bool latex) {
    /* gnuplot's buffers hold 1024 bytes. A group takes three, for as little as one that was typed.
     */
    enum { LONGEST_PLAIN = 400, LONGEST_LABEL = 1000 };
    char brief[LONGEST_LABEL];
    const bool has_groups = strchr(label, GROUP_OPENS) != NULL;
    format_into(brief, has_groups ? sizeof brief : LONGEST_PLAIN, "%s", label);
    /* Only as enhanced text does gnuplot leave these three as they are, and its SVG well formed. */
    const bool enhanced = !latex && (has_groups || strstr(brief, "&#x") || strstr(brief, "]]>") ||
                                     strstr(brief, "\\U+"));
    Text translated = {0};
    if (latex)
        add_latex(&translated, brief);
    else
        add_in_markup(&translated, brief, enhanced ? &ENHANCED : &NO_MARKUP);
    script->failed |= translated.failed;
    add_quoted(script, translated.bytes ? translated.bytes : "");
    text_add(script, " %senhanced", enhanced ? "" : "no");
    text_free(&translated);
}
