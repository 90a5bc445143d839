#include "io/xml.h"

#include <expat.h>
#include <string.h>

enum { MAX_DEPTH = 64, FIRST_CHUNK = 1 << 16, LARGEST_CHUNK = 1 << 28 };

typedef struct {
    XmlWalk *walk;
    XML_Parser parser;
    const char *start;
    Status status;
    Error *error;
} Walker;

const char *xml_attribute(const char *const *attributes, const char *name, const char *fallback) {
    for (int i = 0; attributes[i] != NULL; i += 2) {
        if (word_is(word_from(attributes[i]), name)) {
            return attributes[i + 1];
        }
    }
    return fallback;
}

/* Points the scanner to the current event. Expat may send some after it was told to stop. */
static bool follow(const Walker *walker) {
    if (walker->status != CAIRN_OK || walker->walk->stop) {
        return false;
    }
    Scanner *const scanner = walker->walk->scanner;
    scanner->item = walker->start + MAX(0, XML_GetCurrentByteIndex(walker->parser));
    scanner->cursor = scanner->item + XML_GetCurrentByteCount(walker->parser);
    return true;
}

static void conclude(Walker *walker, Status status) {
    walker->status = status;
    if (status != CAIRN_OK || walker->walk->stop) {
        XML_StopParser(walker->parser, XML_FALSE);
    }
}

static void on_begin(void *data, const char *name, const char **attributes) {
    Walker *const walker = data;
    XmlWalk *const walk = walker->walk;
    Error *const error = walker->error;
    if (follow(walker)) {
        conclude(walker,
                 ++walk->depth <= MAX_DEPTH
                     ? walk->begin(walk->context, name, attributes, error)
                     : SCAN_FAIL(walk->scanner, "elements nest more than %d deep", MAX_DEPTH));
    }
}

static void on_end(void *data, __attribute__((unused)) const char *name) {
    XmlWalk *const walk = ((Walker *)data)->walk;
    if (follow(data)) {
        walk->end(walk->context);
        walk->depth--;
    }
}

static void on_text(void *data, const char *text, int length) {
    Walker *const walker = data;
    if (follow(walker)) {
        conclude(walker,
                 walker->walk->text(walker->walk->context, (Word){text, length}, walker->error));
    }
}

static void refuse(Walker *walker, const char *reason) {
    Error *const error = walker->error;
    if (follow(walker)) {
        conclude(walker, SCAN_FAIL(walker->walk->scanner, "%s", reason));
    }
}

/* Gets the markup that has no other handler. What a document type declares could expand without
 * bound, and an entity that it does not declare would be dropped. */
static void on_other(void *data, const char *text, int length) {
    Walker *const walker = data;
    const Word markup = {text, length};
    if (word_is(markup, "<!DOCTYPE") && !walker->walk->allows_document_type) {
        refuse(walker, "a document type has no place in this kind of file");
    } else if (word_is(markup, "<!ENTITY") || word_is(markup, "<!ATTLIST") ||
               (walker->walk->depth > 0 && word_starts_with(markup, "&"))) {
        refuse(walker, "entities and default attributes are not expanded; 'xmllint --noent "
                       "--dtdattr --dropdtd' writes them out");
    }
}

static void ignore_comment(__attribute__((unused)) void *data,
                           __attribute__((unused)) const char *text) {
}

static void free_parser(void *parser) {
    XML_ParserFree(parser);
}

Status xml_walk(XmlWalk *walk, Error *error) {
    Scanner *const scanner = walk->scanner;
    scan_at_end(scanner);
    Walker walker = {.walk = walk, .start = scanner->cursor, .error = error};
    /* The text has been converted already, whatever wide encoding it declares. */
    const Excerpt declaration = word_excerpt(scan_line(scanner));
    walker.parser =
        XML_ParserCreate(strcasestr(declaration.chars, "utf-") != NULL ? "UTF-8" : NULL);
    REQUIRE(walker.parser != NULL, CAIRN_ERROR_MEMORY, "out of memory");
    SCRATCH_POOL(scratch);
    TRY(pool_defer(&scratch, free_parser, walker.parser, error));
    XML_SetUserData(walker.parser, &walker);
    XML_SetElementHandler(walker.parser, on_begin, on_end);
    XML_SetCharacterDataHandler(walker.parser, on_text);
    XML_SetCommentHandler(walker.parser, ignore_comment);
    XML_SetDefaultHandler(walker.parser, on_other);
    enum XML_Status result = XML_STATUS_OK;
    for (const char *next = walker.start; result == XML_STATUS_OK && next < scanner->end;) {
        /* Chunks grow, so that a huge token is not scanned again and again. */
        const Offset chunk = MIN(FIRST_CHUNK + (next - walker.start) / 8, LARGEST_CHUNK);
        const int size = (int)MIN(chunk, scanner->end - next);
        result = XML_Parse(walker.parser, next, size, next + size == scanner->end);
        next += size;
    }
    if (result == XML_STATUS_OK || !follow(&walker)) {
        return walker.status;
    }
    const enum XML_Error code = XML_GetErrorCode(walker.parser);
    REQUIRE(code != XML_ERROR_NO_MEMORY, CAIRN_ERROR_MEMORY, "out of memory");
    SCAN_REQUIRE(scanner, code != XML_ERROR_NO_ELEMENTS && code != XML_ERROR_UNCLOSED_TOKEN,
                 "the XML ends too early: the file is cut off");
    return SCAN_FAIL(scanner, "the XML is malformed: %s", XML_ErrorString(code));
}
