#include "base/file.h"

#include "base/sources.h"

#include <errno.h>
#include <fcntl.h>
#include <stdatomic.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

/* No write or sync can be interrupted, so each is kept to a fraction of a second on a slow disk. */
enum { BYTES_PER_WRITE = 1 << 20, BYTES_PER_SYNC = 1 << 25 };

static atomic_int temporaries;
static atomic_bool interrupted;

bool file_interrupt(void) {
    interrupted = true;
    return temporaries > 0;
}

bool file_is_interrupted(void) {
    return interrupted;
}

void file_count_temporaries(int change) {
    temporaries += change;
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
    return status == MSS_OK ? sources_note(path, error) : status;
}

static mss_status cannot_write(const char *path, mss_error *error) {
    return FAIL(error, MSS_WRITE_FAILED, "cannot write %s: %m", path);
}

/* What lies under a writer's stream. */
typedef struct Sink {
    int descriptor, failure; /* the first errno */
    bool durable;
    size_t unsynced;
} Sink;

/* Some file systems cannot sync, which is no reason to lose the result. */
static void sink_sync(Sink *sink) {
    if (sink->durable && !sink->failure && fsync(sink->descriptor) != 0 && errno != EINVAL &&
        errno != ENOTSUP)
        sink->failure = errno;
    sink->unsynced = 0;
}

static ssize_t sink_write(void *context, const char *bytes, size_t length) {
    Sink *sink = context;
    size_t done = 0;
    while (done < length && !sink->failure && !interrupted) {
        const ssize_t written =
            write(sink->descriptor, bytes + done, smaller(length - done, BYTES_PER_WRITE));
        if (written < 0) {
            sink->failure = errno == EINTR ? 0 : errno;
            continue;
        }
        done += (size_t)written;
        sink->unsynced += (size_t)written;
        if (sink->unsynced >= BYTES_PER_SYNC)
            sink_sync(sink);
    }
    return (ssize_t)done;
}

/* Closes the descriptor. */
static mss_status write_through(Sink sink, const char *path, FileWriter *writer,
                                const void *context, mss_error *error) {
    char buffer[1 << 16];
    FILE *stream = fopencookie(&sink, "w", (cookie_io_functions_t){.write = sink_write});
    if (stream)
        setvbuf(stream, buffer, _IOFBF, sizeof buffer);
    const mss_status status = stream ? writer(stream, context, error) : NO_MEMORY(error);
    if (stream)
        fclose(stream);
    if (status == MSS_OK && !interrupted)
        sink_sync(&sink);
    if (close(sink.descriptor) != 0 && !sink.failure)
        sink.failure = errno;
    if (interrupted)
        return FAIL(error, MSS_CANCELLED, "interrupted");
    errno = sink.failure;
    return sink.failure ? cannot_write(path, error) : status;
}

static mss_status write_in_place(const Target *target, const char *path, FileWriter *writer,
                                 const void *context, mss_error *error) {
    const int append = S_ISREG(target->facts.st_mode) ? O_APPEND : 0;
    const int descriptor = target->descriptor >= 0
                               ? fcntl(target->descriptor, F_DUPFD_CLOEXEC, 0)
                               : open(path, O_WRONLY | O_CLOEXEC | O_NOCTTY | append);
    return descriptor < 0
               ? cannot_write(path, error)
               : write_through((Sink){.descriptor = descriptor}, path, writer, context, error);
}

static void folder_of(const Target *target, char folder[PATH_MAX]) {
    format_into(folder, PATH_MAX, "%.*s", (int)(path_name(target->path) - target->path),
                target->path);
}

static int create_beside(const Target *target, char temporary[PATH_MAX]) {
    static atomic_uint serial;
    int descriptor = -1;
    do {
        folder_of(target, temporary);
        format_append(temporary, PATH_MAX, ".msstab-%ld-%u", (long)getpid(), serial++);
        descriptor = open(temporary, O_WRONLY | O_CREAT | O_EXCL | O_CLOEXEC, 0666);
    } while (descriptor < 0 && errno == EEXIST);
    return descriptor;
}

static mss_status cannot_create(const Target *target, const char *path, mss_error *error) {
    return FAIL(error, MSS_WRITE_FAILED, "cannot write %s: no file can be made in %.*s: %m", path,
                (int)(path_name(target->path) - target->path), target->path);
}

/* Makes the new name last. Where that fails, a crash still leaves the old file or the new. */
static void sync_folder(const Target *target) {
    char folder[PATH_MAX];
    folder_of(target, folder);
    const int descriptor = open(folder, O_RDONLY | O_DIRECTORY | O_CLOEXEC);
    if (descriptor >= 0) {
        (void)fsync(descriptor);
        close(descriptor);
    }
}

static mss_status write_and_rename(const Target *target, const char *path, FileWriter *writer,
                                   const void *context, mss_error *error) {
    char temporary[PATH_MAX];
    const int descriptor = create_beside(target, temporary);
    if (descriptor < 0)
        return cannot_create(target, path, error);
    if (target->exists)
        (void)fchmod(descriptor, target->facts.st_mode & 0777);
    mss_status status = write_through((Sink){.descriptor = descriptor, .durable = true}, path,
                                      writer, context, error);
    if (status == MSS_OK && rename(temporary, target->path) != 0)
        status = cannot_write(path, error);
    if (status == MSS_OK)
        sync_folder(target);
    else
        unlink(temporary);
    return status;
}

/* In a sticky folder such as /tmp, only an owner may replace a file. Sets errno. */
static bool is_permitted(const Target *target) {
    if (target->descriptor >= 0) {
        errno = EBADF;
        return (fcntl(target->descriptor, F_GETFL) & O_ACCMODE) != O_RDONLY;
    }
    if (target->exists && access(target->path, W_OK) != 0)
        return false;
    const uid_t user = geteuid();
    if (!target->exists || target->in_place || user == 0 || user == target->facts.st_uid)
        return true;
    char folder[PATH_MAX];
    struct stat facts;
    folder_of(target, folder);
    errno = EPERM;
    return stat(folder, &facts) == 0 && (!(facts.st_mode & S_ISVTX) || user == facts.st_uid);
}

mss_status file_replace(const char *path, FileWriter *writer, const void *context,
                        mss_error *error) {
    Target target;
    if (!target_find(path, &target) || !is_permitted(&target))
        return cannot_write(path, error);
    if (target.in_place)
        return write_in_place(&target, path, writer, context, error);
    file_count_temporaries(1);
    const mss_status status = write_and_rename(&target, path, writer, context, error);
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

mss_status file_create_with_text(const char *path, const Text *text, mss_error *error) {
    Target target;
    if (!target_find(path, &target) || target.in_place || !target.exists ||
        target.facts.st_size == 0)
        return file_replace_with_text(path, text, error);
    Text old = {0};
    const bool same = file_read(path, (text->length >> 20) + 1, &old, NULL) == MSS_OK &&
                      old.length == text->length && memcmp(old.bytes, text->bytes, old.length) == 0;
    text_free(&old);
    return same ? MSS_OK
                : BAD_INPUT(error, "%s exists, and would be lost; delete it, or write elsewhere",
                            path);
}

/* Only a trial tells: permissions say nothing of quotas, or of what a file server allows. */
mss_status file_check_writable(const char *path, mss_error *error) {
    Target target;
    if (!target_find(path, &target) || !is_permitted(&target))
        return cannot_write(path, error);
    if (target.in_place)
        return MSS_OK;
    char temporary[PATH_MAX];
    file_count_temporaries(1);
    const int descriptor = create_beside(&target, temporary);
    const mss_status status = descriptor < 0 ? cannot_create(&target, path, error) : MSS_OK;
    if (descriptor >= 0) {
        close(descriptor);
        unlink(temporary);
    }
    file_count_temporaries(-1);
    return status;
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
    return MSS_OK;
}
