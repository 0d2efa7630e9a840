/* Questions to a document's tree. */
#include "study/document.h"

#include <string.h>

void error_locate(mss_error *error, const Value *value) {
    if (value->line > 0)
        error_prefix(error, "%s:%zu", value->file, value->line);
    else
        error_prefix(error, "%s", value->file);
}

static bool is_null(const Value *value) {
    for (const char *const *word = KEYS("", "~", "null", "Null", "NULL"); *word; word++)
        if (strcmp(value->text, *word) == 0)
            return value->kind == SCALAR && !value->quoted;
    return false;
}

const Value *value_get(const Value *mapping, const char *key) {
    for (size_t k = 0; mapping && mapping->kind == MAPPING && k < mapping->count; k += 2)
        if (strcmp(mapping->items[k]->text, key) == 0)
            return is_null(mapping->items[k + 1]) ? NULL : mapping->items[k + 1];
    return NULL;
}

static void list_words(const char *const *words, char *out, size_t size) {
    out[0] = '\0';
    for (size_t k = 0; words[k]; k++)
        format_into(out + strlen(out), size - strlen(out), "%s%s", k > 0 ? ", " : "", words[k]);
}

/* Completes a message about a word that is not among the known ones. */
static mss_status unknown_word(const Value *word, const char *complaint, const char *const *known,
                               mss_error *error) {
    Suggestion similar = {.word = word->text};
    for (size_t k = 0; known[k]; k++)
        suggestion_offer(&similar, known[k]);
    if (strpbrk(word->text, ":="))
        return BAD_VALUE(error, word, "%s; write 'key: value', with a space after the colon",
                         complaint);
    if (similar.hint[0])
        return BAD_VALUE(error, word, "%s%s", complaint, similar.hint);
    char words[256];
    list_words(known, words, sizeof words);
    return BAD_VALUE(error, word, "%s; choose from %s", complaint, words);
}

mss_status check_keys(const Value *mapping, const char *what, const char *const *known,
                      mss_error *error) {
    char message[256];
    if (mapping->kind != MAPPING) {
        list_words(known, message, sizeof message);
        return BAD_VALUE(error, mapping, "%s must be a mapping with the keys %s", what, message);
    }
    for (size_t k = 0; k < mapping->count; k += 2) {
        const char *const *match = known;
        while (*match && strcmp(*match, mapping->items[k]->text) != 0)
            match++;
        if (*match)
            continue;
        format_into(message, sizeof message, "unknown key '%.80s' in %s", mapping->items[k]->text,
                    what);
        return unknown_word(mapping->items[k], message, known, error);
    }
    return MSS_OK;
}

mss_status require_key(const Value *mapping, const char *what, const char *key, const Value **value,
                       mss_error *error) {
    *value = value_get(mapping, key);
    return *value ? MSS_OK : BAD_VALUE(error, mapping, "%s needs '%s'", what, key);
}

mss_status require_scalar(const Value *value, const char *what, mss_error *error) {
    return value->kind == SCALAR ? MSS_OK
                                 : BAD_VALUE(error, value, "%s must be a single value, not a %s",
                                             what, value->kind == LIST ? "list" : "mapping");
}

mss_status read_choice(const Value *value, const char *what, const char *const *choices,
                       size_t *choice, mss_error *error) {
    TRY(require_scalar(value, what, error));
    for (*choice = 0; choices[*choice]; ++*choice)
        if (same_ignoring_case(value->text, choices[*choice]))
            return MSS_OK;
    char complaint[256];
    format_into(complaint, sizeof complaint, "unknown %s '%.80s'", what, value->text);
    return unknown_word(value, complaint, choices, error);
}

uint64_t value_hash(uint64_t hash, const Value *value) {
    const char open = (char)('0' + value->kind);
    hash = hash_bytes(hash_bytes(hash, &open, 1), value->text, strlen(value->text) + 1);
    for (size_t k = 0; k < value->count; k++)
        hash = value_hash(hash, value->items[k]);
    return hash_bytes(hash, ")", 1);
}
