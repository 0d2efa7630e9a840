#include "report/scheme_text.h"

#include <string.h>

/* In YAML's double quotes, where controls and line separators survive only as escapes. */
static void add_title(Text *text, const char *title) {
    text_add(text, "title: \"");
    for (size_t length = 1; *title; title += larger(length, 1)) {
        uint32_t code = 0;
        length = utf8_decode(title, &code);
        if (code < ' ' || (code >= 0x7f && code < 0xa0) || code == 0x2028 || code == 0x2029 ||
            code == 0xfffe || code == 0xffff)
            text_add(text, "\\u%04x", code);
        else
            text_add(text, "%s%.*s", strchr("\"\\", *title) ? "\\" : "", (int)length, title);
    }
    text_add(text, "\"\n");
}

static void print_table(const Definition *definition, size_t which, Text *text) {
    const size_t s = definition->stages;
    text_add(text, "%s:\n  stages:\n", which == DRIFT_TABLE ? "drift" : "noise");
    for (size_t i = 0; i <= s; i++) {
        text_add(text, i < s ? "    - [" : "  weights:\n");
        for (size_t j = 0; j < s; j++) {
            const char *entry = definition->entries[which][i * s + j];
            const char *quote = strpbrk(entry, ",\n") || starts_with(entry, "- ") ? "'" : "";
            const char *end = i == s ? "\n" : j + 1 < s ? ", " : "]\n";
            text_add(text, "%s%s%s%s%s", i == s ? "    - " : "", quote, entry, quote, end);
        }
    }
}

/* Lines keep their indentation beyond that of the first. */
static void print_formulas(const char *key, const Formulas *formulas, Text *text) {
    size_t margin = SIZE_MAX;
    text_add(text, "%s: |\n", key);
    for (const char *line = formulas->text; *line;) {
        const size_t length = strcspn(line, "\n"), blanks = strspn(line, " \t\r");
        margin = blanks < length && margin == SIZE_MAX ? blanks : margin;
        if (blanks < length)
            text_add(text, "  %.*s\n", (int)(length - smaller(blanks, margin)),
                     line + smaller(blanks, margin));
        line += length + (line[length] == '\n');
    }
}

void scheme_print(const Definition *definition, const double *options, Text *text) {
    text_add(text, "name: %s\n", definition->name);
    add_title(text, definition->title);
    text_add(text, "calculus: %s\nnoises: %s\n",
             definition->calculus == ITO ? "ito" : "stratonovich", NOISE_KINDS[definition->noises]);
    if (definition->increments != NORMAL)
        text_add(text, "increments: %s\n", distribution_name(definition->increments));
    if (definition->strong_order > 0 || definition->weak_order > 0)
        text_add(text, "order: {strong: %g, weak: %g}\n", definition->strong_order,
                 definition->weak_order);
    for (size_t i = 0, count = option_count(definition); i < count; i++)
        text_add(text, "%s%s: %s%s", i > 0 ? ", " : "options: {", definition->options[i].name,
                 number_digits(options[i]).text, i + 1 == count ? "}\n" : "");
    if (definition->step.text)
        print_formulas("step", &definition->step, text);
    if (definition->start.text)
        print_formulas("start", &definition->start, text);
    for (size_t which = 0; which < TABLES && definition->entries[which]; which++)
        print_table(definition, which, text);
}
