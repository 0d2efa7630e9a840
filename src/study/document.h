/* A YAML document as a tree that knows its lines. */
#ifndef MSS_STUDY_DOCUMENT_H
#define MSS_STUDY_DOCUMENT_H

#include "base/arena.h"
#include "base/text.h"

typedef enum ValueKind { SCALAR, LIST, MAPPING } ValueKind;

typedef struct Value {
    ValueKind kind;
    bool quoted;
    bool flow;                  /* a list or mapping in brackets */
    const char *text;           /* of a scalar; else empty */
    const char *lines;          /* the text with the line ends that YAML folds away, or NULL */
    const struct Value **items; /* a mapping's keys and values take turns */
    size_t count;
    size_t weight, height; /* values and levels in it, with aliases expanded */
    const char *file;
    size_t line; /* 0 for what comes from no file */
} Value;

/* The document must be a mapping, and has all its text as `lines`. `contents` is decoded in place.
 */
mss_status document_parse(Arena *arena, const char *name, Text *contents, const Value **root,
                          mss_error *error);
mss_status document_load(Arena *arena, const char *path, const Value **root, mss_error *error);

/* NULL if the key is missing or has no value. The mapping may be NULL. */
const Value *value_get(const Value *mapping, const char *key);

/* Requires a mapping whose keys are among `known`, which ends with NULL. */
mss_status check_keys(const Value *mapping, const char *what, const char *const *known,
                      mss_error *error);
#define KEYS(...) ((const char *const[]){__VA_ARGS__, NULL})

mss_status require_key(const Value *mapping, const char *what, const char *key, const Value **value,
                       mss_error *error);
mss_status require_scalar(const Value *value, const char *what, mss_error *error);

/* The place of a scalar among `choices`, which ends with NULL. Case does not matter. */
mss_status read_choice(const Value *value, const char *what, const char *const *choices,
                       size_t *choice, mss_error *error);

/* The items of a list; anything else is a list of one, and NULL of none. */
static inline size_t item_count(const Value *value) {
    return !value ? 0 : value->kind == LIST ? value->count : 1;
}
static inline const Value *item_at(const Value *value, size_t index) {
    return value->kind == LIST ? value->items[index] : value;
}

uint64_t value_hash(uint64_t hash, const Value *value);

/* Puts the value's file and line before the message. */
void error_locate(mss_error *error, const Value *value);

#define BAD_VALUE(error, value, ...)                                                               \
    (error_set(error, __VA_ARGS__), error_locate(error, value), (mss_status)MSS_BAD_INPUT)

#define TRY_VALUE(call, error, value)                                                              \
    do {                                                                                           \
        const mss_status tried = (call);                                                           \
        if (tried != MSS_OK) {                                                                     \
            error_locate(error, value);                                                            \
            return tried;                                                                          \
        }                                                                                          \
    } while (0)

#endif
