#include "report/latex.h"

#include "base/greek.h"

#include <stdlib.h>
#include <string.h>

/* The Greek capitals that look Latin, and have no command. */
static const char CAPITALS[] = "AB..EZH.IK.MN.O.P..T..X..";

/* In math mode, and without packages. */
static const struct {
    const char *character, *latex;
} SYMBOLS[] = {{"ϵ", "\\epsilon"},
               {"ε", "\\varepsilon"},
               {"ϕ", "\\phi"},
               {"φ", "\\varphi"},
               {"ϑ", "\\vartheta"},
               {"ϖ", "\\varpi"},
               {"ϱ", "\\varrho"},
               {"µ", "\\mu"},
               {"∆", "\\Delta"},
               {"ℓ", "\\ell"},
               {"ℏ", "\\hbar"},
               {"ℜ", "\\Re"},
               {"ℑ", "\\Im"},
               {"ℝ", "\\mathbf{R}"},
               {"ℂ", "\\mathbf{C}"},
               {"ℕ", "\\mathbf{N}"},
               {"ℤ", "\\mathbf{Z}"},
               {"ℙ", "\\mathbf{P}"},
               {"𝔼", "\\mathbf{E}"},
               {"∂", "\\partial"},
               {"∇", "\\nabla"},
               {"∑", "\\sum"},
               {"∏", "\\prod"},
               {"∫", "\\int"},
               {"√", "\\surd"},
               {"∞", "\\infty"},
               {"−", "-"},
               {"±", "\\pm"},
               {"∓", "\\mp"},
               {"·", "\\cdot"},
               {"⋅", "\\cdot"},
               {"×", "\\times"},
               {"÷", "\\div"},
               {"∘", "\\circ"},
               {"∗", "*"},
               {"⊗", "\\otimes"},
               {"⊕", "\\oplus"},
               {"‖", "\\|"},
               {"⟨", "\\langle"},
               {"⟩", "\\rangle"},
               {"′", "'"},
               {"″", "''"},
               {"°", "^\\circ"},
               {"≤", "\\leq"},
               {"≥", "\\geq"},
               {"≠", "\\neq"},
               {"≈", "\\approx"},
               {"≃", "\\simeq"},
               {"∼", "\\sim"},
               {"≡", "\\equiv"},
               {"∝", "\\propto"},
               {"≪", "\\ll"},
               {"≫", "\\gg"},
               {"∈", "\\in"},
               {"⊥", "\\perp"},
               {"→", "\\to"},
               {"←", "\\gets"},
               {"↔", "\\leftrightarrow"},
               {"⇒", "\\Rightarrow"},
               {"⇌", "\\rightleftharpoons"}};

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
        text_add(out, "%c", c < ' ' ? ' ' : c);
}

static bool add_script(Text *out, const char *character) {
    for (size_t k = 0; k < COUNT(SCRIPTS); k++) {
        const char *at = SCRIPTS[k].characters;
        uint32_t code = 0;
        for (const char *plain = SCRIPTS[k].plain; *plain; plain++, at += utf8_decode(at, &code)) {
            if (starts_with(at, character)) {
                text_add(out, "$%c%c$", SCRIPTS[k].shift, *plain);
                return true;
            }
        }
    }
    return false;
}

static void add_character(Text *out, const char *character, uint32_t code) {
    for (size_t k = 0; k < COUNT(SYMBOLS); k++) {
        if (strcmp(SYMBOLS[k].character, character) == 0) {
            text_add(out, "$%s$", SYMBOLS[k].latex);
            return;
        }
    }
    const uint32_t small = code - SMALL_ALPHA, capital = code - CAPITAL_ALPHA;
    const bool is_capital = capital < COUNT(GREEK) && strcmp(GREEK[capital], "varsigma") != 0;
    if (small < COUNT(GREEK))
        text_add(out, "$%s%s$", GREEK[small][1] ? "\\" : "", GREEK[small]);
    else if (is_capital && CAPITALS[capital] != '.')
        text_add(out, "%c", CAPITALS[capital]);
    else if (is_capital)
        text_add(out, "$\\%c%s$", GREEK[capital][0] - 'a' + 'A', GREEK[capital] + 1);
    else if (strcmp(character, "–") == 0)
        text_add(out, "--");
    else if (strstr(ONLY_IN_T1, character))
        text_add(out, "{\\fontencoding{T1}\\selectfont %s}", character);
    else if (!add_script(out, character))
        text_add(out, "\\msstabchar{%s}{%04X}", character, code);
}

void add_latex(Text *out, const char *text) {
    for (size_t length = 1; *text; text += larger(length, 1)) {
        uint32_t code = 0;
        char character[8] = "";
        length = utf8_decode(text, &code);
        memcpy(character, text, length);
        if (length == 1)
            add_latex_ascii(out, *text);
        else if (length > 1)
            add_character(out, character, code);
    }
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
