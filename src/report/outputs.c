#include "report/outputs.h"

#include "base/cluster.h"
#include "base/file.h"
#include "base/sources.h"

#include <string.h>

/* Leaves room in a name for a hash and a suffix. */
enum { LONGEST_STEM = NAME_MAX - 48 };

/* Any byte that might mean more becomes + and its two hexadecimal digits. */
void companion_path(const char *figure, const char *suffix, char path[PATH_MAX]) {
    const char *name = path_name(figure), *ending = path_ending(name), *at = name;
    const bool usual = strcmp(ending, "tex") == 0 || strcmp(ending, "gp") == 0;
    const char *end = usual ? ending - 1 : name + strlen(name);
    char stem[NAME_MAX] = "";
    while (at < end && strlen(stem) < LONGEST_STEM) {
        uint32_t code = 0;
        const size_t length = utf8_decode(at, &code);
        const bool plain = length > 1 || is_letter(*at) || is_digit(*at) || strchr("_-", *at);
        if (plain)
            format_append(stem, sizeof stem, "%.*s", (int)length, at);
        else
            format_append(stem, sizeof stem, "+%02x", (unsigned char)*at);
        at += plain ? length : 1;
    }
    if (at < end)
        format_append(stem, sizeof stem, "++%llx",
                      (unsigned long long)hash_bytes(HASH_START, name, strlen(name)));
    format_into(path, PATH_MAX, "%.*s%s%s", (int)(name - figure), figure, stem, suffix);
}

static mss_status claim_file(Outputs *outputs, const char *path, mss_error *error) {
    TRY(sources_protect(outputs->arena, path, error));
    for (size_t k = 0; k < outputs->count; k++)
        if (path_same_file(outputs->paths[k], path))
            return BAD_INPUT(error,
                             "%s and %s are one file, so one result would replace the other; "
                             "write one elsewhere",
                             outputs->paths[k], path);
    const char *kept = arena_format(outputs->arena, "%s", path);
    if (!kept || !GROW(outputs->arena, const char *, outputs->paths, outputs->count))
        return NO_MEMORY(error);
    outputs->paths[outputs->count++] = kept;
    return file_check_writable(path, error);
}

mss_status outputs_claim(Outputs *outputs, const char *path, mss_error *error) {
    TRY(claim_file(outputs, path, error));
    if (!same_ignoring_case(path_ending(path), "tex"))
        return MSS_OK;
    char graphics[PATH_MAX];
    companion_path(path, GRAPHICS_SUFFIX, graphics);
    return claim_file(outputs, graphics, error);
}

mss_status outputs_check(const Arena *arena, const char *const *paths, mss_error *error) {
    if (!paths || !cluster_is_first())
        return MSS_OK;
    Arena scratch = {0};
    Outputs outputs = {.arena = &scratch};
    mss_status status = sources_inherit(&scratch, arena, error);
    for (; status == MSS_OK && *paths; paths++)
        status = outputs_claim(&outputs, *paths, error);
    arena_free(&scratch);
    return status;
}
