/* Decodes one DataArray of a VTK XML file. */
#ifndef CAIRN_IO_VTK_VTU_DATA_H
#define CAIRN_IO_VTK_VTU_DATA_H

#include "io/scanner.h"

typedef enum { ENCODING_TEXT, ENCODING_BASE64, ENCODING_RAW } VtuEncoding;

typedef enum { COMPRESSOR_NONE, COMPRESSOR_ZLIB, COMPRESSOR_LZ4, COMPRESSOR_LZMA } VtuCompressor;

enum { ANY_COUNT = -1 };

typedef struct {
    const char *name;
    NumberType type;
    VtuEncoding encoding;
    int header_bytes; /* of each size that comes before binary data */
    VtuCompressor compressor;
} VtuLayout;

/* By the name of its class in VTK, which is empty for none. */
bool vtu_find_compressor(const char *name, VtuCompressor *compressor);

/* The scanner stands at the data, and knows its end and its byte order. The array must hold
 * exactly `count` values, unless that is ANY_COUNT and is then set. */
Status vtu_data_read(Pool *pool, Scanner *scanner, const VtuLayout *layout, Offset *count,
                     double **values, Error *error);

#endif
