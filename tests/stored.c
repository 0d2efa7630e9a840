/* Checkpoints as release 1.0 stored them give what it gave. */
#include "support.h"

#include "base/file.h"

#include <endian.h>

static const struct {
    mss_job *job;
    const char *command, *heading;
    size_t last_batch; /* in words, if there is one before it */
    double last;       /* as that release printed it */
} STORED[] = {{mss_moments, "moments", "estimate", 68, 0.2741402332137045},
              {mss_verify, "verify", "low", 450, 0.7686755897594848},
              {mss_converge, "converge", "error", 0, 0.006678815540511053}};

/* Without its last words, as if the run had been killed. */
static const char *copy_of(const char *command, size_t lost_words) {
    Text file = {0};
    SUCCEEDS(file_read(FORMAT("tests/stored/%s.checkpoint", command), 1, &file, &test_error));
    const size_t body = file.length - (lost_words + 1) * sizeof(uint64_t);
    const uint64_t checksum = htole64(hash_bytes(HASH_START, file.bytes, body));
    memcpy(file.bytes + body, &checksum, sizeof checksum);
    const char *path = temporary_file(command, file.bytes, body + sizeof checksum);
    text_free(&file);
    return path;
}

static double last_result(size_t item, const char *checkpoint) {
    return last_number(run(STORED[item].job, "tests/stored/study.yaml",
                           OPTIONS(.paths = 4096, .checkpoint = checkpoint)),
                       STORED[item].heading);
}

TEST_EACH(a_stored_checkpoint_resumes_under_its_own_meaning, COUNT(STORED)) {
    for (size_t killed = 0; killed < 2; killed++) {
        const char *path = copy_of(STORED[item].command, killed * STORED[item].last_batch);
        for (int again = 0; again < 2; again++)
            ASSERT_CLOSE(last_result(item, path), STORED[item].last, 1e-9);
    }
}

TEST_EACH(a_new_checkpoint_is_not_taken_for_a_stored_one, COUNT(STORED)) {
    const char *path = temporary_text("new", "");
    const double fresh = last_result(item, NULL);
    for (int again = 0; again < 2; again++)
        ck_assert_double_eq(last_result(item, path), fresh);
}
