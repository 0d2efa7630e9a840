#include "base/path.h"

#include "base/text.h"

#include <errno.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

enum { MOST_LINKS = 40 }; /* as in Linux */

const char *path_name(const char *path) {
    const char *slash = strrchr(path, '/');
    return slash ? slash + 1 : path;
}

const char *path_ending(const char *path) {
    const char *dot = strrchr(path_name(path), '.');
    return dot ? dot + 1 : "";
}

static bool fail_with(int cause) {
    errno = cause;
    return false;
}

/* `name` in the folder that holds `sibling`. */
static bool name_beside(const char *sibling, const char *name, char out[PATH_MAX]) {
    const size_t length = *name == '/' ? 0 : (size_t)(path_name(sibling) - sibling);
    format_into(out, PATH_MAX, "%.*s%s", (int)length, sibling, name);
    return length + strlen(name) < PATH_MAX || fail_with(ENAMETOOLONG);
}

static bool resolve_folder(const char *path, char out[PATH_MAX]) {
    char given[PATH_MAX], folder[PATH_MAX + 1];
    if (!name_beside(path, ".", given) || !realpath(given, folder))
        return false;
    if (folder[1])
        format_append(folder, sizeof folder, "/");
    return name_beside(folder, path_name(path), out);
}

/* /dev/stdout and /dev/fd/1 lead to /proc/PID/fd/1. That reads as a link to the file which the
 * shell opened, but to follow it would lose the shell's place in that file. */
static bool is_open_file(Target *target) {
    const char *path = target->path, *name = path_name(path);
    if (!starts_with(path, "/proc/") || !starts_with(name - strlen("/fd/"), "/fd/"))
        return false;
    char self[PATH_MAX];
    if (realpath("/proc/self", self) && starts_with(path, self) && path[strlen(self)] == '/')
        target->descriptor = (int)strtol(name, NULL, 10);
    return true;
}

bool target_find(const char *path, Target *target) {
    *target = (Target){.descriptor = -1};
    target->exists = stat(path, &target->facts) == 0;
    if (!target->exists && (errno != ENOENT || !*path))
        return false;
    if (!*path_name(path) || (target->exists && S_ISDIR(target->facts.st_mode)))
        return fail_with(EISDIR);
    target->in_place = target->exists && !S_ISREG(target->facts.st_mode);
    char next[PATH_MAX], link[PATH_MAX];
    for (int links = 0; links <= MOST_LINKS; links++, path = next) {
        if (!resolve_folder(path, target->path))
            return false;
        if (is_open_file(target)) {
            target->in_place = true;
            return target->exists || fail_with(EBADF);
        }
        const ssize_t length = readlink(target->path, link, sizeof link - 1);
        if (length < 0)
            return true;
        link[length] = '\0';
        if (!name_beside(target->path, link, next))
            return false;
    }
    return fail_with(ELOOP);
}

bool path_same_file(const char *a, const char *b) {
    struct stat first, second;
    const bool has_first = stat(a, &first) == 0, has_second = stat(b, &second) == 0;
    if (has_first || has_second)
        return has_first && has_second && S_ISREG(first.st_mode) && first.st_dev == second.st_dev &&
               first.st_ino == second.st_ino;
    Target one, other;
    return target_find(a, &one) && target_find(b, &other) && strcmp(one.path, other.path) == 0;
}
