#include "study/decode.h"

#include <errno.h>
#include <iconv.h>
#include <string.h>

static bool is_utf8(const Text *text) {
    uint32_t code = 0;
    for (size_t at = 0, length = 1; at < text->length; at += length)
        if ((length = utf8_decode(text->bytes + at, &code)) == 0)
            return false;
    return true;
}

/* NULL for UTF-8. Without a byte-order mark, wide text shows by the zeros of its first characters.
 */
static const char *guess_encoding(const Text *text) {
    const unsigned char *b = (const unsigned char *)text->bytes;
    if (text->length >= 4 && !b[2] && !b[3] && (!b[1] || (b[0] == 0xff && b[1] == 0xfe)))
        return "UTF-32LE";
    if (text->length >= 4 && !b[0] && !b[1])
        return "UTF-32BE";
    if (text->length >= 2 && (!b[1] || (b[0] == 0xff && b[1] == 0xfe)))
        return "UTF-16LE";
    if (text->length >= 2 && (!b[0] || (b[0] == 0xfe && b[1] == 0xff)))
        return "UTF-16BE";
    return is_utf8(text) ? NULL : "WINDOWS-1252";
}

static size_t line_at(const Text *text, size_t end) {
    size_t line = 1;
    for (size_t at = 0; at < end; at++)
        line += text->bytes[at] == '\n';
    return line;
}

static mss_status convert(const char *name, const char *encoding, Text *contents,
                          mss_error *error) {
    iconv_t converter = iconv_open("UTF-8", encoding);
    if ((intptr_t)converter == -1)
        return BAD_INPUT(error, "%s: this system cannot read %s; save the file as UTF-8", name,
                         encoding);
    Text converted = {0};
    char *in = contents->bytes;
    size_t left = contents->length;
    for (bool more = true; more;) {
        char chunk[4096], *out = chunk;
        size_t room = sizeof chunk;
        more = iconv(converter, &in, &left, &out, &room) == (size_t)-1 && errno == E2BIG;
        text_add_bytes(&converted, chunk, sizeof chunk - room);
    }
    iconv_close(converter);
    text_free(contents);
    *contents = converted;
    if (converted.failed)
        return NO_MEMORY(error);
    if (left > 0)
        return BAD_INPUT(error, "%s:%zu: the file is not text in UTF-8 or %s; save it as UTF-8",
                         name, line_at(contents, contents->length), encoding);
    return MSS_OK;
}

static bool is_invisible(uint32_t code) {
    return code == 0xfeff || code == 0xad || code == 0x2060 || (code >= 0x200b && code <= 0x200f) ||
           code == 0x1a;
}

static bool is_wide_space(uint32_t code) {
    return code == 0xa0 || (code >= 0x2000 && code <= 0x200a) || code == 0x202f || code == 0x3000;
}

static mss_status tidy(const char *name, Text *text, mss_error *error) {
    char *bytes = text->bytes;
    size_t kept = 0;
    for (size_t at = 0, length = 1; at < text->length; at += length) {
        uint32_t code = 0;
        length = larger(1, utf8_decode(bytes + at, &code));
        if (is_invisible(code) || (code == '\r' && bytes[at + 1 + (bytes[at + 1] == '\r')] == '\n'))
            continue;
        if (code == '\r' || code == '\f' || code == 0x85 || code == 0x2028 || code == 0x2029) {
            bytes[kept++] = '\n';
        } else if (is_wide_space(code)) {
            bytes[kept++] = ' ';
        } else if ((code < ' ' && code != '\n' && code != '\t') || (code >= 0x7f && code < 0xa0)) {
            return BAD_INPUT(error,
                             "%s:%zu: the file holds the control character U+%04X, so it is not "
                             "plain text; save it as text",
                             name, line_at(text, kept), code);
        } else {
            for (size_t i = 0; i < length; i++)
                bytes[kept++] = bytes[at + i];
        }
    }
    text->length = kept;
    bytes[kept] = '\0';
    return MSS_OK;
}

mss_status decode_text(const char *name, Text *contents, mss_error *error) {
    text_add_bytes(contents, "", 0);
    if (contents->failed)
        return NO_MEMORY(error);
    const char *encoding = guess_encoding(contents);
    if (encoding)
        TRY(convert(name, encoding, contents, error));
    return tidy(name, contents, error);
}
