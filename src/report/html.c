#include "report/html.h"

#include "report/lettering.h"

#include <string.h>

void add_html_bytes(Text *out, const char *text, size_t length) {
    for (size_t at = 0, size = 0; at < length; at += larger(size, 1)) {
        uint32_t code = 0;
        size = utf8_decode(text + at, &code);
        if (size == 0 || (code < ' ' && !is_space(text[at])) || code == 0x7f)
            text_add(out, "\ufffd");
        else if (strchr("<>&\"'", text[at]))
            text_add(out, "&#%u;", code);
        else
            text_add_bytes(out, text + at, size);
    }
}

void add_html(Text *out, const char *text) {
    add_html_bytes(out, text, strlen(text));
}

void add_element(Text *out, const char *tag, const char *text) {
    text_add(out, "<%s>", tag);
    add_html(out, text);
    text_add(out, "</%s>", tag);
}

void add_html_label(Text *out, const char *label, bool bare) {
    static const Markup tagged = {.add_character = add_html,
                                  .scripts = {{"<sup>", "</sup>"}, {"<sub>", "</sub>"}},
                                  .faces = {{"<i>", "</i>"}, {"<b>", "</b>"}},
                                  .stacked = ""};
    Markup untagged = NO_MARKUP;
    untagged.add_character = add_html;
    add_in_markup(out, label, bare ? &untagged : &tagged);
}

void add_svg_image(Text *out, const Text *svg, const char *description) {
    static const char digits[] = "ABCDEFGHIJKLMNOPQRSTUVWXYZabcdefghijklmnopqrstuvwxyz0123456789+/";
    text_add(out, "<img alt=\"");
    add_html(out, description);
    text_add(out, "\" src=\"data:image/svg+xml;base64,");
    for (size_t at = 0; at < svg->length; at += 3) {
        const size_t count = smaller(3, svg->length - at);
        unsigned char bytes[3] = {0};
        char group[] = "====";
        memcpy(bytes, svg->bytes + at, count);
        const uint32_t bits = (uint32_t)bytes[0] << 16 | (uint32_t)bytes[1] << 8 | bytes[2];
        for (size_t k = 0; k <= count; k++)
            group[k] = digits[bits >> (18 - 6 * k) & 63];
        text_add_bytes(out, group, 4);
    }
    text_add(out, "\">");
}
