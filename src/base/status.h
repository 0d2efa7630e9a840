/* Failures: a status to return and a message for the user. */
#ifndef MSS_BASE_STATUS_H
#define MSS_BASE_STATUS_H

#include "base/common.h"

#include <msstab/msstab.h>

PRINTF_LIKE(2) void error_set(mss_error *error, const char *format, ...);

/* Puts "context: " before the message. */
PRINTF_LIKE(2) void error_prefix(mss_error *error, const char *format, ...);

#define FAIL(error, status, ...) (error_set(error, __VA_ARGS__), (mss_status)(status))
#define BAD_INPUT(error, ...) FAIL(error, MSS_BAD_INPUT, __VA_ARGS__)
#define NO_MEMORY(error) FAIL(error, MSS_NO_MEMORY, "out of memory")

/* For functions with nothing to clean up: their memory belongs to a caller's arena. */
#define TRY(call)                                                                                  \
    do {                                                                                           \
        const mss_status tried = (call);                                                           \
        if (tried != MSS_OK)                                                                       \
            return tried;                                                                          \
    } while (0)

/* The same, naming the context of a failure. */
#define TRY_AT(call, error, ...)                                                                   \
    do {                                                                                           \
        const mss_status tried = (call);                                                           \
        if (tried != MSS_OK) {                                                                     \
            error_prefix(error, __VA_ARGS__);                                                      \
            return tried;                                                                          \
        }                                                                                          \
    } while (0)

#endif
