#include "cli/failure.h"

#include <locale.h>
#include <stdarg.h>
#include <string.h>
#include <wchar.h>

/* Arguments are quoted, and must neither steer a terminal nor end in half a character. */
static void replace_unprintable(char *at) {
    locale_t utf8 = newlocale(LC_CTYPE_MASK, "C.UTF-8", (locale_t)0), outer = uselocale(utf8);
    while (*at) {
        wchar_t code = 0;
        const size_t length = mbrtowc(&code, at, strlen(at), &(mbstate_t){0});
        if (code < ' ' || code == 0x7f || code > 0x10ffff)
            *at++ = '?';
        else
            at += length;
    }
    uselocale(outer);
    if (utf8)
        freelocale(utf8);
}

void set_message(mss_error *error, const char *format, ...) {
    mss_error fresh; /* the old message may be an argument */
    va_list arguments;
    va_start(arguments, format);
    vsnprintf(fresh.message, sizeof fresh.message, format, arguments);
    va_end(arguments);
    replace_unprintable(fresh.message);
    *error = fresh;
}
