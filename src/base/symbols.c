#include "base/symbols.h"

#include <string.h>

/* Of several rows for a character or a command, the first counts. */
static const struct {
    const char *character, *latex;
} SYMBOLS[] = {{"ϵ", "\\epsilon"},
               {"ε", "\\varepsilon"},
               {"ϕ", "\\phi"},
               {"φ", "\\varphi"},
               {"ϑ", "\\vartheta"},
               {"ϖ", "\\varpi"},
               {"ϱ", "\\varrho"},
               {"μ", "\\mu"},
               {"µ", "\\mu"}, /* the letter, and the micro sign */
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
               {"⇌", "\\rightleftharpoons"},
               {"≤", "\\le"},
               {"≥", "\\ge"},
               {"≠", "\\ne"},
               {"→", "\\rightarrow"},
               {"′", "\\prime"},
               {"…", "\\ldots"},
               {"…", "\\dots"}};

const char *symbol_latex(const char *character) {
    for (size_t k = 0; k < COUNT(SYMBOLS); k++)
        if (strcmp(SYMBOLS[k].character, character) == 0)
            return SYMBOLS[k].latex;
    return NULL;
}

static bool add_letter(Text *text, const char *name, size_t length, bool capital) {
    for (uint32_t k = 0; length > 1 && k < COUNT(GREEK); k++) {
        if (strlen(GREEK[k]) == length && name[0] == GREEK[k][0] + (capital ? 'A' - 'a' : 0) &&
            strncmp(name + 1, GREEK[k] + 1, length - 1) == 0) {
            const uint32_t code = (capital ? CAPITAL_ALPHA : SMALL_ALPHA) + k;
            text_add(text, "%c%c", 0xc0 | code >> 6, 0x80 | (code & 0x3f));
            return true;
        }
    }
    return false;
}

bool add_greek(Text *text, const char *name, size_t length) {
    return add_letter(text, name, length, false);
}

bool add_named_symbol(Text *text, const char *name, size_t length) {
    if (*name != 'V' && add_letter(text, name, length, true)) /* \varsigma has no capital */
        return true;
    for (size_t k = 0; k < COUNT(SYMBOLS); k++) {
        const char *latex = SYMBOLS[k].latex;
        if (*latex == '\\' && strlen(latex + 1) == length &&
            strncmp(latex + 1, name, length) == 0) {
            text_add(text, "%s", SYMBOLS[k].character);
            return true;
        }
    }
    return add_greek(text, name, length);
}
