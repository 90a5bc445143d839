/* Walks through an XML file with Expat. No entity is expanded, and no other file is opened. */
#ifndef CAIRN_IO_XML_H
#define CAIRN_IO_XML_H

#include "io/scanner.h"

/* During a call of a handler, the scanner's item is the tag or text, and its cursor the end of
 * it. */
typedef struct {
    Scanner *scanner;
    void *context;
    Status (*begin)(void *context, const char *name, const char **attributes, Error *error);
    void (*end)(void *context);
    Status (*text)(void *context, Word text, Error *error); /* decoded, and in any pieces */
    bool allows_document_type;                              /* one that declares nothing */
    int depth; /* 1 in the handlers of the outermost element */
    bool stop; /* a handler sets this where the XML ends before the file does */
} XmlWalk;

Status xml_walk(XmlWalk *walk, Error *error);

/* Ignores the letter case of the name. */
const char *xml_attribute(const char *const *attributes, const char *name, const char *fallback);

#endif
