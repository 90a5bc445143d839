/* An XDMF file as a tree, in which elements may stand for others of the same file. */
#ifndef CAIRN_IO_XDMF_DOCUMENT_H
#define CAIRN_IO_XDMF_DOCUMENT_H

#include "core/text.h"
#include "io/scanner.h"

typedef struct XdmfNode {
    char *name;
    const char **attributes;
    Scanner content; /* over its text as the file has it; the item is its tag */
    Text text;       /* the start of that text, decoded */
    struct XdmfNode *parent, *first_child, *last_child, *next;
} XdmfNode;

typedef struct {
    const XdmfNode **items;
    Offset count;
    Offset capacity;
} XdmfNodes;

typedef struct {
    Pool *pool;
    XdmfNode top; /* the parent of the outermost element */
    Offset room;  /* in bytes, for the work that references can multiply */
} XdmfDocument;

Status xdmf_document_read(Pool *pool, const InputFile *file, XdmfDocument *document, Error *error);

/* Fails at the node once the room is used up. */
Status xdmf_spend(XdmfDocument *document, const XdmfNode *node, Offset bytes, Error *error);

/* Lists the children of this name, with xi:include and Reference replaced by what they point to. */
Status xdmf_children(XdmfDocument *document, const XdmfNode *node, const char *name,
                     XdmfNodes *children, Error *error);

/* Under its name or, unless that is NULL, under the one that older files use. */
Word xdmf_attribute(const XdmfNode *node, const char *name, const char *old_name,
                    const char *fallback);

/* Without blanks at its ends. */
Word xdmf_text(const XdmfNode *node);

#endif
