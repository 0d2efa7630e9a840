/* Deflated data, through zlib. All of it is checked against its checksum and the limit on size. */
#ifndef MSS_STUDY_UNPACK_H
#define MSS_STUDY_UNPACK_H

#include "study/matrix_source.h"

/* The whole source. The caller frees `plain` in any case. */
mss_status unpack_gzip(const MatrixSource *source, Text *plain);

/* Unpacks a zlib stream only to check it, and adds its length to `*total`. */
mss_status check_zlib(const MatrixSource *source, const unsigned char *bytes, size_t length,
                      size_t *total);

typedef struct ZipMember {
    const char *name;
    uint64_t offset, packed_size, size, checksum, method;
} ZipMember;

mss_status zip_list(const MatrixSource *source, ZipMember **members, size_t *count);

/* `*bytes` has the member's size, which is added to `*total`. */
mss_status zip_extract(const MatrixSource *source, const ZipMember *member, size_t *total,
                       const char **bytes);

#endif
