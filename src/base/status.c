#include "base/status.h"

#include "base/text.h"

#include <string.h>

/* Messages quote users' text, which must neither steer a terminal nor end in half a character. */
static void make_printable(char *message) {
    for (char *at = message; *at;) {
        uint32_t code = 0;
        const size_t length = utf8_decode(at, &code);
        if (length == 0 || code < ' ' || code == 0x7f)
            *at = '?';
        at += larger(length, 1);
    }
}

void error_set(mss_error *error, const char *format, ...) {
    if (!error)
        return;
    va_list arguments;
    va_start(arguments, format);
    format_list(error->message, sizeof error->message, format, arguments);
    va_end(arguments);
    make_printable(error->message);
}

void error_prefix(mss_error *error, const char *format, ...) {
    if (!error)
        return;
    const mss_error cause = *error;
    char context[sizeof cause.message / 2];
    va_list arguments;
    va_start(arguments, format);
    format_list(context, sizeof context, format, arguments);
    va_end(arguments);
    error_set(error, "%s: %s", context, cause.message);
}
