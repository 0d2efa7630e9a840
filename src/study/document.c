#include "study/document.h"

#include "base/file.h"
#include "base/limits.h"
#include "study/decode.h"

#include <string.h>
#include <yaml.h>

typedef struct Anchor {
    const char *name;
    const Value *value;
} Anchor;

typedef struct Loader {
    Arena *arena;
    const char *name;
    const Text *source;
    yaml_parser_t parser;
    yaml_event_t event;
    Anchor *anchors;
    size_t anchor_count, values;
    size_t characters, bytes; /* one place in the source, counted both ways */
    Value **nulls;            /* each Null and NULL */
    size_t null_count;
    bool null_is_name;
    mss_error *error;
} Loader;

static size_t event_line(const Loader *l) {
    return l->event.start_mark.line + 1;
}

static const char *line_text(const Text *source, size_t line) {
    const char *at = source->bytes;
    for (; line > 0 && strchr(at, '\n'); line--)
        at = strchr(at, '\n') + 1;
    return at;
}

/* The cure for brackets of an expression that YAML takes for its own; NULL if there are none. */
static const char *bracket_cure(const char *line) {
    for (const char *at = line; *at && *at != '\n'; at++) {
        if (is_letter(*at) && at[1] == '[')
            return "an index in [ ] may count from 0 or from 1, so write the states as x1, x2, ...";
        if ((strchr("(*", *at) && at[1] == '[') ||
            (*at == ']' && strspn(at + 1 + strspn(at + 1, " "), "*/+-.;'") > 0))
            return "put double quotes round an expression with a matrix in it, and end it without "
                   ";";
    }
    return NULL;
}

static mss_status syntax_error(const Loader *l) {
    const yaml_parser_t *p = &l->parser;
    if (p->error == YAML_MEMORY_ERROR)
        return NO_MEMORY(l->error);
    /* An open bracket or quote is noticed late, but the fault is where it opened. */
    const bool unclosed =
        p->context && (strstr(p->context, "flow") || strstr(p->context, "quoted") ||
                       strstr(p->context, "simple key"));
    const size_t line = unclosed ? p->context_mark.line : p->problem_mark.line;
    const char
        *text = line_text(l->source, line),
        *cure = "check the indentation, and put quotes round a value with YAML's own signs in it";
    if (unclosed && strstr(p->context, "flow"))
        cure = "check the brackets and commas, and write a minus sign without a space after it";
    else if (unclosed)
        cure = strstr(p->context, "key")
                   ? "write 'key: value', with a space after the colon"
                   : "close the quotes, and use single ones round a backslash";
    if (bracket_cure(line_text(l->source, p->problem_mark.line)))
        cure = bracket_cure(line_text(l->source, p->problem_mark.line));
    text += strspn(text, " ");
    return BAD_INPUT(l->error, "%s:%zu: not valid YAML at '%.*s': %s; %s", l->name, line + 1,
                     (int)smaller(strcspn(text, "\n"), 60), text,
                     p->problem ? p->problem : "syntax error", cure);
}

static mss_status next_event(Loader *l) {
    yaml_event_delete(&l->event);
    return yaml_parser_parse(&l->parser, &l->event) ? MSS_OK : syntax_error(l);
}

static int open_parentheses(const Value *value) {
    int depth = 0;
    for (const char *at = value->text; !value->quoted && *at; at++)
        depth += (*at == '(') - (*at == ')');
    return depth;
}

static mss_status append(Loader *l, Value *parent, const Value *item) {
    if (!GROW(l->arena, const Value *, parent->items, parent->count))
        return NO_MEMORY(l->error);
    parent->items[parent->count++] = item;
    parent->weight += item->weight;
    parent->height = larger(parent->height, item->height + 1);
    return MSS_OK;
}

/* Inside brackets YAML cuts max(1,2) at its comma. This joins such a piece to the one before. */
static mss_status join_piece(Loader *l, Value *parent, const Value *piece, bool *joined) {
    enum { LONGEST_JOINED = 4096 };
    const Value *last = parent->count > 0 ? parent->items[parent->count - 1] : NULL;
    *joined = last && piece->kind == SCALAR && !piece->quoted && open_parentheses(last) > 0 &&
              strlen(last->text) < LONGEST_JOINED;
    if (!*joined)
        return MSS_OK;
    Value *whole = arena_copy(l->arena, last, 1, sizeof *last);
    if (!whole || !(whole->text = arena_format(l->arena, "%s, %s", last->text, piece->text)))
        return NO_MEMORY(l->error);
    if ((last->lines || piece->lines) &&
        !(whole->lines = arena_format(l->arena, "%s, %s", last->lines ? last->lines : last->text,
                                      piece->lines ? piece->lines : piece->text)))
        return NO_MEMORY(l->error);
    parent->items[parent->count - 1] = whole;
    return MSS_OK;
}

static const Value *find_key(const Value *mapping, const Value *key) {
    for (size_t k = 0; k < mapping->count; k += 2)
        if (strcmp(mapping->items[k]->text, key->text) == 0)
            return mapping->items[k];
    return NULL;
}

static bool is_capital_null(const Value *value) {
    return strcmp(value->text, "Null") == 0 || strcmp(value->text, "NULL") == 0;
}

static mss_status add_pair(Loader *l, Value *mapping, const Value *key, const Value *entry) {
    if (key->kind != SCALAR)
        return BAD_VALUE(l->error, key, "a key must be a name");
    if (mapping->count >= 2 * (size_t)MAX_KEYS)
        return BAD_VALUE(l->error, key, "the mapping has more keys than the limit of %d", MAX_KEYS);
    const Value *first = find_key(mapping, key);
    if (first)
        return BAD_VALUE(l->error, key, "duplicate key '%.80s', first given on line %zu; keep one",
                         key->text, first->line);
    l->null_is_name |= is_capital_null(key);
    TRY(append(l, mapping, key));
    return append(l, mapping, entry);
}

/* YAML's <<: a mapping's own keys go first, and then those of the earlier source. */
static mss_status merge(Loader *l, Value *mapping, const Value *sources) {
    for (size_t k = 0; k < item_count(sources); k++) {
        const Value *source = item_at(sources, k);
        if (source->kind != MAPPING)
            return BAD_VALUE(l->error, source, "'<<' takes a mapping, or a list of mappings");
        for (size_t i = 0; i < source->count; i += 2)
            if (!find_key(mapping, source->items[i]))
                TRY(add_pair(l, mapping, source->items[i], source->items[i + 1]));
    }
    return MSS_OK;
}

static mss_status read_value(Loader *l, size_t depth, const Value **value);

static mss_status read_items(Loader *l, size_t depth, Value *parent) {
    const Value *merged = NULL;
    for (;;) {
        TRY(next_event(l));
        if (l->event.type == YAML_SEQUENCE_END_EVENT || l->event.type == YAML_MAPPING_END_EVENT)
            return merge(l, parent, merged);
        const Value *item = NULL, *entry = NULL;
        TRY(read_value(l, depth + 1, &item));
        if (parent->kind == MAPPING) {
            TRY(next_event(l));
            TRY(read_value(l, depth + 1, &entry));
        }
        bool joined = false;
        if (parent->flow && (!entry || (entry->kind == SCALAR && !*entry->text)))
            TRY(join_piece(l, parent, item, &joined));
        if (joined)
            continue;
        if (!entry)
            TRY(append(l, parent, item));
        else if (item->quoted || strcmp(item->text, "<<") != 0)
            TRY(add_pair(l, parent, item, entry));
        else if (merged)
            return BAD_VALUE(l->error, item, "duplicate key '<<'; write <<: [*first, *second]");
        else
            merged = entry;
    }
}

static mss_status too_deep(const Loader *l) {
    return BAD_INPUT(l->error, "%s:%zu: the document is nested deeper than the limit of %d levels",
                     l->name, event_line(l), MAX_NESTING);
}

static mss_status count_values(Loader *l, size_t weight) {
    l->values += weight;
    if (l->values > MAX_DOCUMENT_VALUES)
        return BAD_INPUT(l->error,
                         "%s:%zu: with its aliases expanded, the document has more values than the "
                         "limit of %d; put large matrices into files",
                         l->name, event_line(l), MAX_DOCUMENT_VALUES);
    return MSS_OK;
}

/* An anchor is known only once its value is complete, so an alias can form no cycle. */
static mss_status read_alias(Loader *l, size_t depth, const Value **value) {
    const char *name = (const char *)l->event.data.alias.anchor;
    for (size_t k = l->anchor_count; k-- > 0;) {
        if (strcmp(l->anchors[k].name, name) == 0) {
            *value = l->anchors[k].value;
            return depth + (*value)->height > MAX_NESTING ? too_deep(l)
                                                          : count_values(l, (*value)->weight);
        }
    }
    return BAD_INPUT(l->error,
                     "%s:%zu: '*%.80s' is a YAML alias with no anchor before it; an expression "
                     "cannot start with *",
                     l->name, event_line(l), name);
}

/* libyaml's marks count characters. They only move forwards. */
static const char *source_at(Loader *l, yaml_mark_t mark) {
    for (; l->characters < mark.index && l->bytes < l->source->length; l->characters++)
        l->bytes += larger(1, utf8_decode(l->source->bytes + l->bytes, &(uint32_t){0}));
    return l->source->bytes + l->bytes;
}

static mss_status keep_lines(Loader *l, Value *value) {
    const yaml_scalar_style_t style = l->event.data.scalar.style;
    if (l->event.start_mark.line == l->event.end_mark.line || !*value->text)
        return MSS_OK;
    const char *start = source_at(l, l->event.start_mark), *end = source_at(l, l->event.end_mark);
    while (*start == '&' || *start == '!') { /* an anchor or a tag */
        start += strcspn(start, " \t\n");
        start += strspn(start, " \t\n");
    }
    if (style == YAML_LITERAL_SCALAR_STYLE || style == YAML_FOLDED_SCALAR_STYLE)
        start += strcspn(start, "\n");
    else if (value->quoted)
        start++, end--;
    value->lines = arena_substring(l->arena, start, start < end ? (size_t)(end - start) : 0);
    return value->lines ? MSS_OK : NO_MEMORY(l->error);
}

static mss_status read_scalar(Loader *l, Value *value) {
    const char *text = (const char *)l->event.data.scalar.value;
    if (strlen(text) != l->event.data.scalar.length)
        return BAD_VALUE(l->error, value, "a value holds a null character; remove it");
    value->quoted = l->event.data.scalar.style != YAML_PLAIN_SCALAR_STYLE;
    value->text = arena_substring(l->arena, text, l->event.data.scalar.length);
    if (!value->text)
        return NO_MEMORY(l->error);
    if (is_capital_null(value)) {
        if (!GROW(l->arena, Value *, l->nulls, l->null_count))
            return NO_MEMORY(l->error);
        l->nulls[l->null_count++] = value;
    }
    return keep_lines(l, value);
}

static mss_status read_value(Loader *l, size_t depth, const Value **value) {
    const yaml_event_t *e = &l->event;
    if (e->type == YAML_ALIAS_EVENT)
        return read_alias(l, depth, value);
    if (depth > MAX_NESTING)
        return too_deep(l);
    const ValueKind kind = e->type == YAML_SCALAR_EVENT           ? SCALAR
                           : e->type == YAML_SEQUENCE_START_EVENT ? LIST
                                                                  : MAPPING;
    const yaml_char_t *anchor = kind == SCALAR ? e->data.scalar.anchor
                                : kind == LIST ? e->data.sequence_start.anchor
                                               : e->data.mapping_start.anchor;
    const char *name = anchor ? arena_format(l->arena, "%s", (const char *)anchor) : NULL;
    /* A long text counts as several values, since an alias has it read again. */
    const size_t weight = 1 + (kind == SCALAR ? e->data.scalar.length / 32 : 0);
    TRY(count_values(l, weight));
    Value *made = NEW(l->arena, Value, 1);
    if (!made || (anchor && !name))
        return NO_MEMORY(l->error);
    *made =
        (Value){.kind = kind, .text = "", .weight = weight, .file = l->name, .line = event_line(l)};
    *value = made;
    made->flow = kind == LIST
                     ? e->data.sequence_start.style == YAML_FLOW_SEQUENCE_STYLE
                     : kind == MAPPING && e->data.mapping_start.style == YAML_FLOW_MAPPING_STYLE;
    TRY(kind == SCALAR ? read_scalar(l, made) : read_items(l, depth, made));
    if (!name)
        return MSS_OK;
    if (l->anchor_count == MAX_KEYS)
        return BAD_VALUE(l->error, made, "the document has more anchors than the limit of %d",
                         MAX_KEYS);
    if (!GROW(l->arena, Anchor, l->anchors, l->anchor_count))
        return NO_MEMORY(l->error);
    l->anchors[l->anchor_count++] = (Anchor){.name = name, .value = made};
    return MSS_OK;
}

static mss_status read_stream(Loader *l, const Value **root) {
    *root = NULL;
    do {
        TRY(next_event(l));
        if (l->event.type != YAML_DOCUMENT_START_EVENT)
            continue;
        const Value *document = NULL;
        TRY(next_event(l));
        TRY(read_value(l, 0, &document));
        if (document->kind == SCALAR && !*document->text)
            continue;
        if (*root)
            return BAD_VALUE(l->error, document,
                             "a second YAML document starts here; keep one to a file");
        *root = document;
    } while (l->event.type != YAML_STREAM_END_EVENT);
    /* A name that the document defines goes before YAML's word. */
    for (size_t k = 0; k < l->null_count; k++)
        l->nulls[k]->quoted |= l->null_is_name;
    if (!*root)
        return BAD_INPUT(
            l->error, "%s: the file is empty; 'msstab init' prints a study to start from", l->name);
    return (*root)->kind == MAPPING
               ? MSS_OK
               : BAD_VALUE(l->error, *root,
                           "expected lines of the form 'key: value', with a space after the colon");
}

/* YAML forbids tabs in indentation and after a dash, where they can only mean spaces. The fences of
 * a block pasted from Markdown go too. */
static void mend_layout(const Text *contents, Text *out) {
    enum { TAB_STOP = 8 };
    for (const char *at = contents->bytes; *at;) {
        at += starts_with(at, "```") ? strcspn(at, "\n") : 0;
        for (size_t column = 0; *at == ' ' || *at == '\t' || (*at == '-' && is_space(at[1]));
             at++) {
            const size_t width = *at == '\t' ? TAB_STOP - column % TAB_STOP : 1;
            text_add_bytes(out, *at == '-' ? "-" : "        ", width);
            column += width;
        }
        const size_t length = strcspn(at, "\n") + (at[strcspn(at, "\n")] == '\n');
        text_add_bytes(out, at, length);
        at += length;
    }
    text_add_bytes(out, "\n", 1);
}

static mss_status keep_source(Arena *arena, const Text *contents, const Value **root,
                              mss_error *error) {
    Value *whole = arena_copy(arena, *root, 1, sizeof **root);
    if (!whole || !(whole->lines = arena_substring(arena, contents->bytes, contents->length)))
        return NO_MEMORY(error);
    *root = whole;
    return MSS_OK;
}

mss_status document_parse(Arena *arena, const char *name, Text *contents, const Value **root,
                          mss_error *error) {
    TRY(decode_text(name, contents, error));
    Text source = {0};
    mend_layout(contents, &source);
    Loader loader = {
        .arena = arena, .name = arena_format(arena, "%s", name), .source = &source, .error = error};
    mss_status status = MSS_OK;
    if (!source.failed && loader.name && yaml_parser_initialize(&loader.parser)) {
        yaml_parser_set_input_string(&loader.parser, (const unsigned char *)source.bytes,
                                     source.length);
        status = read_stream(&loader, root);
        yaml_event_delete(&loader.event);
        yaml_parser_delete(&loader.parser);
    } else {
        status = NO_MEMORY(error);
    }
    if (status == MSS_OK)
        status = keep_source(arena, contents, root, error);
    text_free(&source);
    return status;
}

mss_status document_load(Arena *arena, const char *path, const Value **root, mss_error *error) {
    Text contents = {0};
    mss_status status = file_read(path, MAX_STUDY_MEBIBYTES, &contents, error);
    if (status == MSS_OK)
        status = document_parse(arena, path, &contents, root, error);
    text_free(&contents);
    return status;
}
