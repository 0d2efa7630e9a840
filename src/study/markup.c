#include "study/markup.h"

#include "base/symbols.h"

#include <string.h>

/* In bytes as typed: more than fits across a page. It also bounds the nesting. */
enum { LONGEST_FORMULA = 300 };

static const struct {
    const char *name;
    GroupKind group;
} COMMANDS[] = {{"mathrm", GROUP_UPRIGHT},  {"text", GROUP_UPRIGHT},
                {"textrm", GROUP_UPRIGHT},  {"operatorname", GROUP_FUNCTION},
                {"mathit", GROUP_ITALIC},   {"mathbf", GROUP_BOLD},
                {"mathbb", GROUP_BOLD},     {"mathcal", GROUP_SCRIPT},
                {"sqrt", GROUP_ROOT},       {"frac", GROUP_NUMERATOR},
                {"tfrac", GROUP_NUMERATOR}, {"hat", GROUP_HAT},
                {"bar", GROUP_BAR},         {"overline", GROUP_BAR},
                {"tilde", GROUP_TILDE},     {"dot", GROUP_DOT}};

static const char *const FUNCTIONS[] = {"ln",   "log", "exp", "sin", "cos", "tan", "sinh", "cosh",
                                        "tanh", "arg", "det", "max", "min", "sup", "inf",  "lim"};

typedef struct LabelReader {
    const char *at;
    Text out;
    mss_error *error;
} LabelReader;

static mss_status read_atom(LabelReader *r, bool words);

static void open_group(LabelReader *r, GroupKind kind) {
    text_add(&r->out, "%c%c", GROUP_OPENS, (char)kind);
}

static void close_group(LabelReader *r) {
    text_add(&r->out, "%c", GROUP_CLOSES);
}

/* Up to `end`, which it passes unless that is the text's own. In `words`, ^, _ and - are text. */
static mss_status read_until(LabelReader *r, char end, bool words) {
    bool scripted[2] = {false, false};
    while (*r->at != end) {
        if (!*r->at)
            return BAD_INPUT(r->error, "a %c is missing", end);
        const bool script = !words && strchr("^_", *r->at), raised = *r->at == '^';
        if (script && scripted[raised])
            return BAD_INPUT(r->error, "%c comes twice in a row; add braces, as in a%c{b%cc}",
                             *r->at, *r->at, *r->at);
        if (script)
            scripted[raised] = true;
        else if (!is_space(*r->at))
            scripted[0] = scripted[1] = false;
        TRY(read_atom(r, words));
    }
    r->at += end != '\0';
    return MSS_OK;
}

static mss_status read_argument(LabelReader *r, GroupKind kind, bool words) {
    r->at += strspn(r->at, " ");
    if (!*r->at || strchr("}$^_", *r->at) || (kind == GROUP_ROOT && *r->at == '['))
        return BAD_INPUT(r->error, "an argument is missing, as in x^{2} or \\sqrt{h}");
    const bool braced = *r->at == '{';
    r->at += braced;
    open_group(r, kind);
    TRY(braced ? read_until(r, '}', words) : read_atom(r, words));
    close_group(r);
    return MSS_OK;
}

static bool is_word(const char *known, const char *name, size_t length) {
    return strlen(known) == length && strncmp(known, name, length) == 0;
}

/* A backslash and a sign. */
static mss_status read_sign(LabelReader *r) {
    const char sign = *r->at;
    if (!sign || !strchr(",;: !|{}%&#$_", sign))
        return BAD_INPUT(r->error, "a backslash starts no command; write one, not two, within "
                                   "single quotes");
    r->at++;
    if (strchr("{}%&#$_", sign))
        text_add(&r->out, "%c", sign);
    else if (sign != '!')
        text_add(&r->out, "%s", sign == ',' ? THIN_SPACE : sign == '|' ? "‖" : HARD_SPACE);
    return MSS_OK;
}

static mss_status read_command(LabelReader *r) {
    const char *name = ++r->at;
    while (is_letter(*r->at))
        r->at++;
    const size_t length = (size_t)(r->at - name);
    if (length == 0)
        return read_sign(r);
    for (size_t k = 0; k < COUNT(COMMANDS); k++) {
        if (!is_word(COMMANDS[k].name, name, length))
            continue;
        TRY(read_argument(r, COMMANDS[k].group, starts_with(name, "text")));
        return COMMANDS[k].group == GROUP_NUMERATOR ? read_argument(r, GROUP_DENOMINATOR, false)
                                                    : MSS_OK;
    }
    for (size_t k = 0; k < COUNT(FUNCTIONS); k++) {
        if (is_word(FUNCTIONS[k], name, length)) {
            text_add(&r->out, "%c%c%s%c", GROUP_OPENS, GROUP_FUNCTION, FUNCTIONS[k], GROUP_CLOSES);
            return MSS_OK;
        }
    }
    if (is_word("left", name, length) || is_word("right", name, length)) {
        r->at += *r->at == '.';
    } else if (is_word("quad", name, length)) {
        text_add(&r->out, HARD_SPACE HARD_SPACE HARD_SPACE);
    } else if (!add_named_symbol(&r->out, name, length)) {
        return BAD_INPUT(r->error,
                         "\\%.*s is not known here; labels take Greek letters, common symbols, "
                         "\\frac, \\sqrt, \\text, \\mathrm, \\mathbf and accents",
                         (int)smaller(length, 40), name);
    }
    /* The blank in \lambda h only ends the name. */
    const bool is_factor = r->out.length > 1 && strchr("\xce\xcf", r->out.bytes[r->out.length - 2]);
    r->at += is_factor && *r->at == ' ' && is_letter(r->at[1]);
    return MSS_OK;
}

static mss_status read_atom(LabelReader *r, bool words) {
    const char c = *r->at;
    if (c == '\\')
        return read_command(r);
    if (c == '{')
        return read_argument(r, GROUP_BRACES, words);
    if (c == '}' || c == '$')
        return BAD_INPUT(r->error, "a %c has no partner; for the sign itself, write \\%c", c, c);
    const size_t length = larger(1, utf8_decode(r->at, &(uint32_t){0}));
    r->at += length;
    if (!words && (c == '^' || c == '_'))
        return read_argument(r, c == '^' ? GROUP_RAISED : GROUP_LOWERED, false);
    if (c == '~' || (words && c == ' '))
        text_add(&r->out, HARD_SPACE);
    else if (!words && (c == '-' || c == '\''))
        text_add(&r->out, "%s", c == '-' ? "−" : "′");
    else
        text_add_bytes(&r->out, r->at - length, length);
    return MSS_OK;
}

/* With dollar signs, the formulas are what stands between them. Else all is one. */
static mss_status read_formulas(LabelReader *r) {
    bool mixed = false;
    for (const char *at = r->at; *at; at += at[0] == '\\' && at[1] ? 2 : 1)
        mixed |= *at == '$';
    while (*r->at) {
        if (mixed && *r->at == '\\') {
            if (!r->at[1] || !strchr(",; {}%&#$_", r->at[1]))
                return BAD_INPUT(r->error, "a command stands outside the dollar signs");
            r->at++;
            TRY(read_sign(r));
        } else if (mixed && *r->at != '$') {
            text_add_bytes(&r->out, r->at++, 1);
        } else {
            r->at += mixed;
            open_group(r, GROUP_FORMULA);
            TRY(read_until(r, mixed ? '$' : '\0', false));
            close_group(r);
        }
    }
    return MSS_OK;
}

mss_status read_label(Arena *arena, const Value *label, const char *what, const char **text,
                      mss_error *error) {
    if (!label)
        return MSS_OK;
    if (label->kind == SCALAR) {
        *text = label->text;
        return MSS_OK;
    }
    const Value *source = label->count == 2 ? value_get(label, "math") : NULL;
    if (!source || source->kind != SCALAR)
        return BAD_VALUE(error, label,
                         "%s must be a single value, or mathematics as in {math: '\\sigma^2 h'}",
                         what);
    if (strlen(source->text) > LONGEST_FORMULA)
        return BAD_VALUE(error, source, "%s is longer than the limit of %d bytes for mathematics",
                         what, LONGEST_FORMULA);
    /* Within double quotes, YAML takes \a, \b, \e, \f, \n, \r, \t and \v for such characters. */
    const char *control = strpbrk(source->text, "\a\b\x1b\f\n\r\t\v");
    if (control && control[1])
        return BAD_VALUE(error, source,
                         "%s holds a control character; put mathematics on one line in single "
                         "quotes, which keep its backslashes",
                         what);
    LabelReader reader = {.at = source->text, .error = error};
    text_add_bytes(&reader.out, "", 0);
    const mss_status status = read_formulas(&reader);
    *text = reader.out.failed ? NULL : arena_substring(arena, reader.out.bytes, reader.out.length);
    text_free(&reader.out);
    if (status != MSS_OK) {
        error_prefix(error, "in '%s'", source->text);
        error_locate(error, source);
    }
    return status != MSS_OK || *text ? status : NO_MEMORY(error);
}

bool next_piece(const char **at, const char *end, Piece *piece) {
    if (*at >= end)
        return false;
    *piece = (Piece){.character = " ", .code = ' '};
    if (**at == GROUP_OPENS && *at + 1 < end && (unsigned char)(*at)[1] < GROUP_KINDS) {
        piece->group = (GroupKind)(*at)[1];
        piece->inside = piece->inside_end = *at + 2;
        for (size_t depth = 0;
             piece->inside_end < end && (depth > 0 || *piece->inside_end != GROUP_CLOSES);
             piece->inside_end++)
            depth =
                depth + (*piece->inside_end == GROUP_OPENS) - (*piece->inside_end == GROUP_CLOSES);
        *at = piece->inside_end + (piece->inside_end < end);
        return true;
    }
    uint32_t code = 0;
    const size_t length = utf8_decode(*at, &code);
    /* XML has no control characters, nor U+FFFE and U+FFFF. */
    if (length > 0 && code >= ' ' && code != 0x7f && (code | 1) != 0xffff) {
        memcpy(piece->character, *at, length);
        piece->code = code;
    }
    *at += larger(length, 1);
    return true;
}
