#include "study/unpack.h"

#include "base/limits.h"
#include "study/binary.h"
#include "study/on_demand.h"

#include <string.h>

#define ZLIB_CONST
#include <zlib.h>

static struct {
    FUNCTION_POINTER(inflateInit2_);
    FUNCTION_POINTER(inflate);
    FUNCTION_POINTER(inflateReset);
    FUNCTION_POINTER(inflateEnd);
    FUNCTION_POINTER(crc32);
} zlib;

static const Symbol SYMBOLS[] = {SYMBOL(zlib, inflateInit2_), SYMBOL(zlib, inflate),
                                 SYMBOL(zlib, inflateReset), SYMBOL(zlib, inflateEnd),
                                 SYMBOL(zlib, crc32)};

static Library library = {.name = "zlib",
                          .package = "zlib1g",
                          .files = {"libz.so.1"},
                          .symbols = SYMBOLS,
                          .symbol_count = COUNT(SYMBOLS)};

/* What stands round the deflated data, as zlib's `windowBits` tell it. */
typedef enum Wrapping { BARE = -MAX_WBITS, ZLIB = MAX_WBITS, GZIP = MAX_WBITS + 16 } Wrapping;

static mss_status check_unpacked_size(const MatrixSource *source, double size) {
    return size <= MAX_MATRIX_MEBIBYTES * 0x1p20
               ? MSS_OK
               : BAD_FILE(source, "unpacked, the data are larger than the limit of %d MiB",
                          MAX_MATRIX_MEBIBYTES);
}

/* Where the unpacked bytes go: into a text that grows, into room of a known size, or nowhere. */
typedef struct Inflated {
    Text *text;
    char *room;
    size_t room_size, length;
} Inflated;

static mss_status pump(const MatrixSource *source, z_stream *stream, Wrapping wrapping,
                       Inflated *out) {
    for (;;) {
        unsigned char chunk[1 << 14];
        stream->next_out = chunk;
        stream->avail_out = sizeof chunk;
        const int result = zlib.inflate(stream, Z_NO_FLUSH);
        const size_t length = sizeof chunk - stream->avail_out;
        TRY(check_unpacked_size(source, (double)(out->length + length)));
        if (out->text)
            text_add_bytes(out->text, chunk, length);
        if (result == Z_MEM_ERROR || (out->text && out->text->failed))
            return NO_MEMORY(source->error);
        if ((result != Z_OK && result != Z_STREAM_END) ||
            (out->room && out->length + length > out->room_size))
            return DAMAGED(source, result == Z_BUF_ERROR ? "the packed data are cut short"
                                                         : "the packed data fail their check");
        if (out->room)
            memcpy(out->room + out->length, chunk, length);
        out->length += length;
        if (result != Z_STREAM_END)
            continue;
        /* A gzip file may have several parts, and zeros after them. */
        for (; stream->avail_in > 0 && !*stream->next_in; stream->avail_in--)
            stream->next_in++;
        if (wrapping != GZIP || stream->avail_in == 0)
            return MSS_OK;
        zlib.inflateReset(stream);
    }
}

static mss_status inflate_all(const MatrixSource *source, const void *bytes, size_t length,
                              Wrapping wrapping, Inflated *out) {
    TRY(library_load(source, &library));
    z_stream stream = {.next_in = bytes, .avail_in = (uInt)length};
    if (zlib.inflateInit2_(&stream, wrapping, ZLIB_VERSION, sizeof stream) != Z_OK)
        return NO_MEMORY(source->error);
    const mss_status status = pump(source, &stream, wrapping, out);
    zlib.inflateEnd(&stream);
    return status;
}

mss_status unpack_gzip(const MatrixSource *source, Text *plain) {
    return inflate_all(source, source->next, source->length, GZIP, &(Inflated){.text = plain});
}

mss_status check_zlib(const MatrixSource *source, const unsigned char *bytes, size_t length,
                      size_t *total) {
    Inflated out = {.length = *total};
    TRY(inflate_all(source, bytes, length, ZLIB, &out));
    *total = out.length;
    return MSS_OK;
}

/* The records of a zip archive, by the lengths of their fixed parts. */
enum { END_RECORD = 22, LISTING_RECORD = 46, MEMBER_RECORD = 30 };
enum { STORED = 0, DEFLATED = 8 };

static uint64_t field_at(const MatrixSource *source, uint64_t offset, size_t size) {
    return offset + size <= source->length
               ? read_bits((const unsigned char *)source->next + offset, size, false)
               : 0;
}

static bool is_record(const MatrixSource *source, uint64_t offset, size_t size, const char *mark) {
    return offset + size <= source->length && memcmp(source->next + offset, mark, 4) == 0;
}

/* Within the limits the listing needs no Zip64 fields; one that has them reads as too large. */
mss_status zip_list(const MatrixSource *source, ZipMember **members, size_t *count) {
    size_t end = source->length;
    while (end > 0 && !is_record(source, end, END_RECORD, "PK\5\6"))
        end--;
    if (!is_record(source, end, END_RECORD, "PK\5\6"))
        return DAMAGED(source, "the archive is cut short");
    *count = field_at(source, end + 10, 2);
    if (!(*members = NEW(source->scratch, ZipMember, *count)))
        return NO_MEMORY(source->error);
    uint64_t at = field_at(source, end + 16, 4);
    for (ZipMember *member = *members; member < *members + *count; member++) {
        const size_t name_size = field_at(source, at + 28, 2);
        if (!is_record(source, at, LISTING_RECORD + name_size, "PK\1\2"))
            return DAMAGED(source, "the archive's listing is broken");
        *member = (ZipMember){
            .name = arena_substring(source->scratch, source->next + at + LISTING_RECORD, name_size),
            .method = field_at(source, at + 10, 2),
            .checksum = field_at(source, at + 16, 4),
            .packed_size = field_at(source, at + 20, 4),
            .size = field_at(source, at + 24, 4),
            .offset = field_at(source, at + 42, 4)};
        if (!member->name)
            return NO_MEMORY(source->error);
        at += LISTING_RECORD + name_size + field_at(source, at + 30, 2) +
              field_at(source, at + 32, 2);
    }
    return MSS_OK;
}

mss_status zip_extract(const MatrixSource *source, const ZipMember *member, size_t *total,
                       const char **bytes) {
    TRY(check_unpacked_size(source, (double)*total + (double)member->size));
    TRY(library_load(source, &library));
    *total += member->size;
    const uint64_t start = member->offset + MEMBER_RECORD +
                           field_at(source, member->offset + 26, 2) +
                           field_at(source, member->offset + 28, 2);
    if (!is_record(source, member->offset, MEMBER_RECORD, "PK\3\4") ||
        start + member->packed_size > source->length)
        return DAMAGED(source, "the archive's listing is broken");
    if (member->method != STORED && member->method != DEFLATED)
        return BAD_FILE(source, "the archive is packed in an unknown way; save it by numpy.savez");
    Inflated out = {.room_size = member->size};
    *bytes = source->next + start;
    if (member->method == STORED) {
        out.length = member->packed_size;
    } else {
        if (!(*bytes = out.room = NEW(source->scratch, char, member->size + 1)))
            return NO_MEMORY(source->error);
        TRY(inflate_all(source, source->next + start, member->packed_size, BARE, &out));
    }
    if (out.length != member->size ||
        zlib.crc32(0, (const Bytef *)*bytes, (uInt)out.length) != member->checksum)
        return DAMAGED(source, "the packed data fail their check");
    return MSS_OK;
}
