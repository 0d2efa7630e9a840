#include "base/text.h"

#include <locale.h>
#include <math.h>
#include <pthread.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

static locale_t plain_locale;

static void create_plain_locale(void) {
    plain_locale = newlocale(LC_ALL_MASK, "C", (locale_t)0);
}

/* Returns the locale to go back to. */
static locale_t enter_plain_locale(void) {
    static pthread_once_t once = PTHREAD_ONCE_INIT;
    pthread_once(&once, create_plain_locale);
    return uselocale(plain_locale);
}

size_t format_list(char *out, size_t size, const char *format, va_list arguments) {
    locale_t outer = enter_plain_locale();
    const int length = vsnprintf(out, size, format, arguments);
    uselocale(outer);
    return length < 0 ? 0 : (size_t)length;
}

void format_into(char *out, size_t size, const char *format, ...) {
    va_list arguments;
    va_start(arguments, format);
    format_list(out, size, format, arguments);
    va_end(arguments);
}

void format_append(char *out, size_t size, const char *format, ...) {
    const size_t length = strlen(out);
    va_list arguments;
    va_start(arguments, format);
    format_list(out + length, size - length, format, arguments);
    va_end(arguments);
}

static double plain_strtod(const char *text) {
    locale_t outer = enter_plain_locale();
    const double value = strtod(text, NULL);
    uselocale(outer);
    return value;
}

static bool reserve(Text *text, size_t extra) {
    if (!text->failed && text->length + extra >= text->capacity) {
        const size_t capacity = larger(2 * text->capacity, text->length + extra + 64);
        char *bytes = realloc(text->bytes, capacity);
        text->failed = !bytes;
        if (bytes) {
            text->bytes = bytes;
            text->capacity = capacity;
        }
    }
    return !text->failed;
}

void text_add_bytes(Text *text, const void *bytes, size_t length) {
    if (!reserve(text, length))
        return;
    if (length > 0)
        memcpy(text->bytes + text->length, bytes, length);
    text->length += length;
    text->bytes[text->length] = '\0';
}

void text_add_list(Text *text, const char *format, va_list arguments) {
    va_list again;
    va_copy(again, arguments);
    char brief[256];
    const size_t length = format_list(brief, sizeof brief, format, arguments);
    if (length < sizeof brief)
        text_add_bytes(text, brief, length);
    else if (reserve(text, length))
        text->length += format_list(text->bytes + text->length, length + 1, format, again);
    va_end(again);
}

void text_add(Text *text, const char *format, ...) {
    va_list arguments;
    va_start(arguments, format);
    text_add_list(text, format, arguments);
    va_end(arguments);
}

void text_free(Text *text) {
    free(text->bytes);
    *text = (Text){0};
}

#ifdef __SIZEOF_INT128__
__extension__ typedef unsigned __int128 Long;

/* The digits of a size from 1e-10 to 1e15 in whole-number arithmetic, which is many times as fast
 * as printing and reading back. Returns the power of ten of the first of the 17 digits. */
static int decimal_digits(double size, uint64_t *digits) {
    int binary = 0, power = (int)floor(log10(size));
    const uint64_t mantissa = (uint64_t)(frexp(size, &binary) * 0x1p53);
    for (;;) {
        /* size * 10^(16 - power) = scaled / 2^shift, and the next double is `spacing` further. */
        uint64_t fives = 1;
        for (uint64_t k = (uint64_t)(16 - power), square = 5; k > 0; k /= 2, square *= square)
            fives *= k % 2 ? square : 1;
        const Long spacing = (Long)fives * 4;
        const Long scaled = spacing * mantissa;
        const int shift = 55 - binary - (16 - power);
        const uint64_t whole = (uint64_t)(scaled >> shift);
        if (whole < UINT64_C(10000000000000000) || whole >= UINT64_C(100000000000000000)) {
            power += whole < UINT64_C(10000000000000000) ? -1 : 1;
            continue;
        }
#pragma GCC unroll 3
        for (uint64_t unit = 100; unit > 0; unit /= 10) {
            const Long below = scaled - ((Long)(whole - whole % unit) << shift),
                       above = ((Long)unit << shift) - below;
            const bool up = above < below || (above == below && whole / unit % 2 == 1);
            *digits = whole - whole % unit + (up ? unit : 0);
            if (unit == 1 ||
                (up ? above : below) < spacing / (!up && mantissa == UINT64_C(1) << 52 ? 4 : 2))
                return power;
        }
    }
}

/* Lays them out as %g does. */
static bool quick_digits(double value, char *out) {
    if (!(fabs(value) >= 1e-10 && fabs(value) < 1e15))
        return false;
    uint64_t whole = 0;
    const int power = decimal_digits(fabs(value), &whole), point = power < -4 ? 0 : power;
    if (whole == UINT64_C(100000000000000000))
        return false;
    char digits[17];
    int count = 0;
    for (int k = 16; k >= 0; k--, whole /= 10) {
        digits[k] = (char)('0' + whole % 10);
        count = count == 0 && digits[k] != '0' ? k + 1 : count;
    }
    if (value < 0)
        *out++ = '-';
    for (int k = point < 0 ? point : 0; k < count || k <= point; k++) {
        if (k == point + 1)
            *out++ = '.';
        *out++ = (char)(k < 0 ? '0' : digits[k]);
    }
    memcpy(out,
           power < -4 ? (char[5]){'e', '-', (char)('0' - power / 10), (char)('0' - power % 10)}
                      : (char[5]){0},
           5);
    return true;
}
#else
#define quick_digits(value, out) false
#endif

Digits number_digits(double value) {
    Digits digits = {"0"};
    if (value == 0 || quick_digits(value, digits.text))
        return digits;
    for (int precision = 15; precision <= 17; precision++) {
        format_into(digits.text, sizeof digits.text, "%.*g", precision, value);
        if (precision == 17 || plain_strtod(digits.text) == value)
            break;
    }
    return digits;
}

size_t minus_length(const char *text) {
    if (*text == '-')
        return 1;
    uint32_t code = 0;
    const size_t length = utf8_decode(text, &code);
    return code == 0x2212 || (code >= 0x2010 && code <= 0x2014) ? length : 0;
}

static size_t count_digits(const char *text) {
    size_t count = 0;
    while (is_digit(text[count]))
        count++;
    return count;
}

size_t number_scan(const char *text, double *value) {
    char plain[512];
    size_t length = count_digits(text);
    if (text[length] == '.' && (length > 0 || is_digit(text[1])))
        length += 1 + count_digits(text + length + 1);
    if (length == 0 || length > sizeof plain - 32)
        return 0;
    memcpy(plain, text, length);
    plain[length] = '\0';
    if (text[length] && strchr("eEdD", text[length])) {
        const size_t minus = minus_length(text + length + 1);
        const char *exponent = text + length + 1 + (text[length + 1] == '+' ? 1 : minus);
        const size_t digits = count_digits(exponent);
        if (digits > 0 && digits < 16) {
            memcpy(plain + length, minus ? "e-" : "e+", 2);
            memcpy(plain + length + 2, exponent, digits);
            plain[length + 2 + digits] = '\0';
            length = (size_t)(exponent - text) + digits;
        }
    }
    *value = plain_strtod(plain);
    return length;
}

size_t utf8_decode(const char *text, uint32_t *code) {
    static const uint32_t least[] = {0, 0, 0x80, 0x800, 0x10000};
    const uint32_t lead = (unsigned char)text[0];
    if (lead < 0x80) {
        *code = lead;
        return 1;
    }
    if (lead < 0xc2 || lead > 0xf4)
        return 0;
    const size_t length = lead < 0xe0 ? 2 : lead < 0xf0 ? 3 : 4;
    uint32_t value = lead & (0x7fU >> length);
    for (size_t i = 1; i < length; i++) {
        const uint32_t next = (unsigned char)text[i];
        if ((next & 0xc0) != 0x80)
            return 0;
        value = value << 6 | (next & 0x3f);
    }
    if (value < least[length] || value > 0x10ffff || (value >= 0xd800 && value < 0xe000))
        return 0;
    *code = value;
    return length;
}

bool starts_with(const char *text, const char *start) {
    return strncmp(text, start, strlen(start)) == 0;
}

static int lower(char c) {
    return c >= 'A' && c <= 'Z' ? c - 'A' + 'a' : c;
}

bool same_ignoring_case(const char *a, const char *b) {
    while (*a && lower(*a) == lower(*b)) {
        a++;
        b++;
    }
    return *a == *b;
}

enum { LONGEST_WORD = 48 };

/* Insertions, deletions, replacements and swaps of neighbours; case is free. */
static size_t edit_distance(const char *a, size_t rows, const char *b, size_t columns) {
    size_t cost[LONGEST_WORD + 1][LONGEST_WORD + 1] = {{0}};
    for (size_t i = 0; i <= rows; i++) {
        for (size_t j = 0; j <= columns; j++) {
            if (i == 0 || j == 0) {
                cost[i][j] = i + j;
                continue;
            }
            cost[i][j] = smaller(smaller(cost[i - 1][j], cost[i][j - 1]) + 1,
                                 cost[i - 1][j - 1] + (lower(a[i - 1]) != lower(b[j - 1])));
            if (i > 1 && j > 1 && a[i - 1] == b[j - 2] && a[i - 2] == b[j - 1])
                cost[i][j] = smaller(cost[i][j], cost[i - 2][j - 2] + 1);
        }
    }
    return cost[rows][columns];
}

void suggestion_offer(Suggestion *suggestion, const char *candidate) {
    const size_t typed = strlen(suggestion->word), known = strlen(candidate);
    if (typed > LONGEST_WORD || known > LONGEST_WORD)
        return;
    const size_t distance = edit_distance(suggestion->word, typed, candidate, known);
    if (distance > (larger(typed, known) + 1) / 3)
        return;
    if (!suggestion->hint[0] || distance < suggestion->distance) {
        suggestion->distance = distance;
        suggestion->nearest = candidate;
        format_into(suggestion->hint, sizeof suggestion->hint, "; did you mean '%s'?", candidate);
    }
}

uint64_t hash_bytes(uint64_t hash, const void *bytes, size_t length) {
    for (size_t i = 0; i < length; i++)
        hash = (hash ^ ((const unsigned char *)bytes)[i]) * UINT64_C(0x100000001b3);
    return hash;
}
