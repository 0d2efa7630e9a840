#include "base/file.h"

#include <errno.h>
#include <fcntl.h>
#include <limits.h>
#include <stdatomic.h>
#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>
#include <unistd.h>

static atomic_int files_being_written;

bool file_is_being_written(void) {
    return files_being_written > 0;
}

void file_count_temporaries(int change) {
    files_being_written += change;
}

const char *path_name(const char *path) {
    const char *slash = strrchr(path, '/');
    return slash ? slash + 1 : path;
}

const char *path_ending(const char *path) {
    const char *dot = strrchr(path_name(path), '.');
    return dot ? dot + 1 : "";
}

static mss_status read_stream(FILE *stream, const char *path, size_t most_mebibytes, Text *contents,
                              mss_error *error) {
    const size_t most = most_mebibytes << 20;
    struct stat facts;
    bool too_long = fstat(fileno(stream), &facts) == 0 && (size_t)facts.st_size > most;
    for (size_t length = 1; length > 0 && !too_long && !contents->failed;) {
        char chunk[1 << 14];
        length = fread(chunk, 1, sizeof chunk, stream);
        text_add_bytes(contents, chunk, length);
        too_long = contents->length > most;
    }
    if (too_long)
        return BAD_INPUT(error, "%s: the file is larger than the limit of %zu MiB", path,
                         most_mebibytes);
    if (ferror(stream))
        return BAD_INPUT(error, "cannot read %s: %m", path);
    return contents->failed ? NO_MEMORY(error) : MSS_OK;
}

mss_status file_read(const char *path, size_t most_mebibytes, Text *contents, mss_error *error) {
    FILE *stream = fopen(path, "rbe");
    if (!stream)
        return BAD_INPUT(error, "cannot read %s: %m", path);
    const mss_status status = read_stream(stream, path, most_mebibytes, contents, error);
    fclose(stream);
    return status;
}

static mss_status cannot_write(const char *path, mss_error *error) {
    return FAIL(error, MSS_WRITE_FAILED, "cannot write %s: %m", path);
}

/* Closes the descriptor. */
static mss_status write_through(int descriptor, const char *path, FileWriter *writer,
                                const void *context, mss_error *error) {
    FILE *stream = fdopen(descriptor, "wb");
    if (!stream) {
        close(descriptor);
        return cannot_write(path, error);
    }
    char buffer[1 << 16];
    setvbuf(stream, buffer, _IOFBF, sizeof buffer);
    mss_status status = writer(stream, context, error);
    if (ferror(stream) || fflush(stream) != 0)
        status = cannot_write(path, error);
    if (fclose(stream) != 0 && status == MSS_OK)
        status = cannot_write(path, error);
    return status;
}

static int create_beside(const char *path, char temporary[PATH_MAX]) {
    static atomic_uint serial;
    int descriptor = -1;
    do {
        format_into(temporary, PATH_MAX, "%.*s.msstab-%ld-%u", (int)(path_name(path) - path), path,
                    (long)getpid(), serial++);
        descriptor = open(temporary, O_WRONLY | O_CREAT | O_EXCL | O_CLOEXEC, 0666);
    } while (descriptor < 0 && errno == EEXIST);
    return descriptor;
}

static mss_status write_and_rename(const char *path, const struct stat *old, FileWriter *writer,
                                   const void *context, mss_error *error) {
    char resolved[PATH_MAX], temporary[PATH_MAX];
    const char *target = old && realpath(path, resolved) ? resolved : path; /* links stay links */
    const int descriptor = create_beside(target, temporary);
    if (descriptor < 0)
        return cannot_write(path, error);
    if (old)
        (void)fchmod(descriptor, old->st_mode & 0777);
    mss_status status = write_through(descriptor, path, writer, context, error);
    if (status == MSS_OK && rename(temporary, target) != 0)
        status = cannot_write(path, error);
    if (status != MSS_OK)
        unlink(temporary);
    return status;
}

mss_status file_replace(const char *path, FileWriter *writer, const void *context,
                        mss_error *error) {
    struct stat old;
    const bool exists = stat(path, &old) == 0;
    if (exists && !S_ISREG(old.st_mode)) {
        const int descriptor = open(path, O_WRONLY | O_CLOEXEC);
        return descriptor < 0 ? cannot_write(path, error)
                              : write_through(descriptor, path, writer, context, error);
    }
    if (exists && access(path, W_OK) != 0)
        return cannot_write(path, error);
    file_count_temporaries(1);
    const mss_status status = write_and_rename(path, exists ? &old : NULL, writer, context, error);
    file_count_temporaries(-1);
    return status;
}

static mss_status write_text(FILE *stream, const void *context, mss_error *error) {
    const Text *text = context;
    if (text->failed)
        return NO_MEMORY(error);
    if (text->length > 0)
        fwrite(text->bytes, 1, text->length, stream);
    return MSS_OK;
}

mss_status file_replace_with_text(const char *path, const Text *text, mss_error *error) {
    return file_replace(path, write_text, text, error);
}

mss_status file_check_writable(const char *path, mss_error *error) {
    struct stat old;
    if (stat(path, &old) == 0) {
        errno = EISDIR;
        return !S_ISDIR(old.st_mode) && access(path, W_OK) == 0 ? MSS_OK
                                                                : cannot_write(path, error);
    }
    char folder[PATH_MAX];
    format_into(folder, sizeof folder, "%.*s.", (int)(path_name(path) - path), path);
    return access(folder, W_OK) == 0 ? MSS_OK : cannot_write(path, error);
}

mss_status folder_create(const char *path, mss_error *error) {
    char partial[PATH_MAX];
    format_into(partial, sizeof partial, "%s/", path);
    for (char *slash = strchr(partial + 1, '/'); slash; slash = strchr(slash + 1, '/')) {
        *slash = '\0';
        if (mkdir(partial, 0777) != 0 && errno != EEXIST)
            return FAIL(error, MSS_WRITE_FAILED, "cannot create the folder %s: %m", partial);
        *slash = '/';
    }
    format_into(partial, sizeof partial, "%s/.", path);
    return access(partial, W_OK) == 0 ? MSS_OK : cannot_write(path, error);
}
