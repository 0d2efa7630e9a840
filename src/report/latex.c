#include "report/latex.h"

#include "base/symbols.h"
#include "study/markup.h"

#include <stdlib.h>
#include <string.h>

/* The Greek capitals that look Latin, and have no command. */
static const char CAPITALS[] = "AB..EZH.IK.MN.O.P..T..X..";

/* Each character of `characters` is the one at its place in `plain`, raised or lowered. */
static const struct {
    char shift;
    const char *characters, *plain;
} SCRIPTS[] = {{'^', "⁰¹²³⁴⁵⁶⁷⁸⁹⁺⁻⁼⁽⁾ⁱⁿᵀ", "0123456789+-=()inT"},
               {'_', "₀₁₂₃₄₅₆₇₈₉₊₋₌₍₎ₐₑₕᵢⱼₖₗₘₙₒₚᵣₛₜₓ", "0123456789+-=()aehijklmnoprstx"}};

/* LaTeX knows these, but stops at them in its default font encoding. */
static const char ONLY_IN_T1[] = "«»‹›‚„ÐðÞþĐđŊŋĄąĘęĮįŲųǪǫ˛";

/* \msstabchar{c}{code} prints any other character if the engine or the document knows it, and else
 * its code with a warning. \msstabgraphics looks beside the file that LaTeX is reading, and then
 * where it looks for all graphics. */
static const char MACROS[] =
    "  \\medmuskip=0mu\\relax\n" /* or tics with powers of ten run into each other */
    "  \\def\\msstabchar#1#2{\\ifnum0\\ifdefined\\Umathcode1\\fi\\ifcsname "
    "u8:\\detokenize{#1}\\endcsname1\\fi>0 #1%\n"
    "    \\else[U+#2]\\GenericWarning{}{msstab Warning: declare the character U+#2 to print "
    "it}\\fi}%\n"
    "  \\providecommand\\CurrentFilePath{}%\n"
    "  \\def\\msstabgraphics[#1]#2{\\IfFileExists{\\CurrentFilePath/#2.pdf}%\n"
    "    {\\includegraphics[#1]{\\CurrentFilePath/#2}}{\\includegraphics[#1]{#2}}}%\n";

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
        text_add(out, "%c", c);
}

/* Adds the character as it is written in math mode, if it has such a form. */
static bool add_mathematical(Text *out, const Piece *piece, const char *before, const char *after) {
    const uint32_t small = piece->code - SMALL_ALPHA, capital = piece->code - CAPITAL_ALPHA;
    char latex[32] = "";
    if (symbol_latex(piece->character))
        format_into(latex, sizeof latex, "%s", symbol_latex(piece->character));
    else if (small < COUNT(GREEK))
        format_into(latex, sizeof latex, "%s%s", GREEK[small][1] ? "\\" : "", GREEK[small]);
    else if (capital < COUNT(GREEK) && CAPITALS[capital] == '.' && GREEK[capital][0] != 'v')
        format_into(latex, sizeof latex, "\\%c%s", GREEK[capital][0] - 'a' + 'A',
                    GREEK[capital] + 1);
    for (size_t k = 0; k < COUNT(SCRIPTS); k++) {
        const char *at = SCRIPTS[k].characters;
        for (const char *plain = SCRIPTS[k].plain; *plain;
             plain++, at += utf8_decode(at, &(uint32_t){0}))
            if (starts_with(at, piece->character))
                format_into(latex, sizeof latex, "%c%c", SCRIPTS[k].shift, *plain);
    }
    if (*latex && !*before && strchr("^_'", *latex))
        text_add(out, "{%s}", latex); /* or it would join a script beside it */
    else if (*latex)
        text_add(out, "%s%s%s", before, latex, after);
    return *latex;
}

static void add_in_text(Text *out, const Piece *piece) {
    const uint32_t capital = piece->code - CAPITAL_ALPHA;
    if (piece->code < 0x80)
        add_latex_ascii(out, *piece->character);
    else if (capital < COUNT(GREEK) && CAPITALS[capital] != '.')
        text_add(out, "%c", CAPITALS[capital]);
    else if (strcmp(piece->character, "–") == 0)
        text_add(out, "--");
    else if (strcmp(piece->character, THIN_SPACE) == 0 || strcmp(piece->character, HARD_SPACE) == 0)
        text_add(out, "%s", piece->code < 0x100 ? "~" : "\\,");
    else if (strstr(ONLY_IN_T1, piece->character))
        text_add(out, "{\\fontencoding{T1}\\selectfont %s}", piece->character);
    else if (!add_mathematical(out, piece, "$", "$"))
        text_add(out, "\\msstabchar{%s}{%04X}", piece->character, piece->code);
}

static void add_in_formula(Text *out, const Piece *piece) {
    const char c = *piece->character;
    if (is_letter(c) || is_digit(c) || strchr(" !()*+,./:;<=>?[]|", c)) {
        text_add(out, "%c", c);
    } else if (!add_mathematical(out, piece, "", " ")) {
        text_add(out, "\\mbox{");
        add_in_text(out, piece);
        text_add(out, "}");
    }
}

static void add_pieces(Text *out, const char *at, const char *end, bool formula) {
    static const char *const opening[GROUP_KINDS] = {
        [GROUP_FORMULA] = "$",         [GROUP_BRACES] = "{",
        [GROUP_RAISED] = "^{",         [GROUP_LOWERED] = "_{",
        [GROUP_UPRIGHT] = "\\mathrm{", [GROUP_FUNCTION] = "\\mathop{\\kern0pt\\mathrm{",
        [GROUP_ITALIC] = "\\mathit{",  [GROUP_BOLD] = "\\mathbf{",
        [GROUP_SCRIPT] = "\\mathcal{", [GROUP_ROOT] = "\\sqrt{",
        [GROUP_NUMERATOR] = "\\frac{", [GROUP_DENOMINATOR] = "{",
        [GROUP_HAT] = "\\hat{",        [GROUP_BAR] = "\\overline{",
        [GROUP_TILDE] = "\\tilde{",    [GROUP_DOT] = "\\dot{"};
    for (Piece piece; next_piece(&at, end, &piece);) {
        if (!piece.group) {
            (formula ? add_in_formula : add_in_text)(out, &piece);
        } else if (piece.group != GROUP_FORMULA || piece.inside < piece.inside_end) {
            text_add(out, "%s", opening[piece.group]);
            add_pieces(out, piece.inside, piece.inside_end, true);
            text_add(out, "%s",
                     piece.group == GROUP_FORMULA    ? "$"
                     : piece.group == GROUP_FUNCTION ? "}}"
                                                     : "}");
        }
    }
}

void add_latex(Text *out, const char *text) {
    add_pieces(out, text, text + strlen(text), false);
}

void add_latex_number(Text *out, double number) {
    char digits[32];
    format_into(digits, sizeof digits, "%.3g", number);
    const char *power = strchr(digits, 'e');
    if (power)
        text_add(out, "$%.*s\\cdot10^{%ld}$", (int)(power - digits), digits,
                 strtol(power + 1, NULL, 10));
    else
        text_add(out, "$%s$", digits);
}

/* Users' text cannot hold these commands, as its backslashes are spelt out. */
mss_status latex_finish(const char *source, const char *graphics, Text *out, mss_error *error) {
    static const char group[] = "\\begingroup\n", include[] = "{\\includegraphics[",
                      name[] = "]{figure}";
    const char *opening = strstr(source, group),
               *command = opening ? strstr(opening, include) : NULL,
               *file = command ? strstr(command, name) : NULL;
    if (!file)
        return FAIL(error, MSS_WRITE_FAILED, "gnuplot failed: its LaTeX includes no graphics");
    const char *body = opening + strlen(group), *size = command + strlen(include);
    text_add_bytes(out, source, (size_t)(body - source));
    text_add(out, "%s", MACROS);
    text_add_bytes(out, body, (size_t)(command - body));
    text_add(out, "{\\msstabgraphics[%.*s]{%.*s}%s", (int)(file - size), size,
             (int)(strlen(graphics) - strlen(".pdf")), graphics, file + strlen(name));
    return MSS_OK;
}
