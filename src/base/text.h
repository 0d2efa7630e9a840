/* Strings and numbers, written and read the same way in every locale. */
#ifndef MSS_BASE_TEXT_H
#define MSS_BASE_TEXT_H

#include "base/common.h"

#include <stdarg.h>

__attribute__((format(printf, 3, 0))) size_t format_list(char *out, size_t size, const char *format,
                                                         va_list arguments);
PRINTF_LIKE(3) void format_into(char *out, size_t size, const char *format, ...);
PRINTF_LIKE(3) void format_append(char *out, size_t size, const char *format, ...);

/* A growing string that starts as zeros. Running out of memory only sets `failed`. */
typedef struct Text {
    char *bytes;
    size_t length, capacity;
    bool failed;
} Text;

void text_add_bytes(Text *text, const void *bytes, size_t length);
__attribute__((format(printf, 2, 0))) void text_add_list(Text *text, const char *format,
                                                         va_list arguments);
PRINTF_LIKE(2) void text_add(Text *text, const char *format, ...);
void text_free(Text *text);

typedef struct Digits {
    char text[64];
} Digits;

/* The fewest digits, from 15 up, that read back as the same double. */
Digits number_digits(double value);

/* Reads an unsigned decimal number, with E or Fortran's D before its exponent. Returns the bytes
 * that it took, 0 if there is none. */
size_t number_scan(const char *text, double *value);

/* The length of a minus sign at `text`, be it a hyphen or a typeset dash; 0 if there is none. */
size_t minus_length(const char *text);

/* The length of the character at `text`; 0 if it is not valid UTF-8. */
size_t utf8_decode(const char *text, uint32_t *code);

static inline bool is_digit(char c) {
    return c >= '0' && c <= '9';
}
static inline bool is_letter(char c) {
    return (c >= 'a' && c <= 'z') || (c >= 'A' && c <= 'Z');
}
static inline bool is_space(char c) {
    return c == ' ' || c == '\t' || c == '\n' || c == '\r';
}

bool starts_with(const char *text, const char *start);
bool same_ignoring_case(const char *a, const char *b);

/* Finds the known word nearest to a mistyped one. Start with only `word` set. */
typedef struct Suggestion {
    const char *word;
    const char *nearest;
    size_t distance;
    char hint[128]; /* "; did you mean 'x'?", or empty */
} Suggestion;

void suggestion_offer(Suggestion *suggestion, const char *candidate);

/* FNV-1a. */
#define HASH_START UINT64_C(0xcbf29ce484222325)
uint64_t hash_bytes(uint64_t hash, const void *bytes, size_t length);

#endif
