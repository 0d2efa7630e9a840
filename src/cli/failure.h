/* The program's own failures, in the library's form. */
#ifndef MSS_CLI_FAILURE_H
#define MSS_CLI_FAILURE_H

#include <msstab/msstab.h>

#define COUNT(array) (sizeof(array) / sizeof *(array))

__attribute__((format(printf, 2, 3))) void set_message(mss_error *error, const char *format, ...);

#define FAIL(error, status, ...) (set_message(error, __VA_ARGS__), (mss_status)(status))
#define BAD_INPUT(error, ...) FAIL(error, MSS_BAD_INPUT, __VA_ARGS__)

#define TRY(call)                                                                                  \
    do {                                                                                           \
        const mss_status result = (call);                                                          \
        if (result != MSS_OK)                                                                      \
            return result;                                                                         \
    } while (0)

#endif
