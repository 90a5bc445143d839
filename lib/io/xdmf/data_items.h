/* The arrays of an XDMF file: in its text, or in HDF5 or raw files beside it. */
#ifndef CAIRN_IO_XDMF_DATA_ITEMS_H
#define CAIRN_IO_XDMF_DATA_ITEMS_H

#include "io/arrays/array_store.h"
#include "io/id_map.h"
#include "io/xdmf/document.h"

/* Start from the document and a pool for the map, and release `child` in the end. */
typedef struct {
    XdmfDocument *document;
    IdMap file_sizes;
    Pool child; /* owns the store */
    ArrayStore *store;
    InputFile opened;
} DataItems;

/* Reads the numbers of a DataItem into the document's pool. */
Status data_item_read(DataItems *items, const XdmfNode *node, StoredArray *array, Error *error);

/* Adds, once each, the paths of the files beside the document that are named below this node. */
Status data_item_files(Pool *pool, const XdmfNode *node, TextList *paths, Error *error);

/* The same for all that name the same array. */
int64_t data_item_key(const XdmfNode *node);

/* Reads an attribute that is a count, or several whose product is taken. -1 if it is absent. */
Status xdmf_count(const XdmfNode *node, Word value, Offset *product, Offset *last, Error *error);

#endif
