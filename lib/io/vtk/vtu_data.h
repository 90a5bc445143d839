/* Decodes one DataArray of a VTK XML file. */
#ifndef CAIRN_IO_VTK_VTU_DATA_H
#define CAIRN_IO_VTK_VTU_DATA_H

#include "io/scanner.h"

typedef enum { ENCODING_TEXT, ENCODING_BASE64, ENCODING_RAW } VtuEncoding;

typedef struct {
    const char *name;
    NumberType type;
    VtuEncoding encoding;
    int header_bytes; /* of each size that comes before binary data */
    bool compressed;  /* in blocks, by zlib */
} VtuLayout;

/* The scanner stands at the data, and knows its end and its byte order. The array must hold
 * exactly `count` values. */
Status vtu_data_read(Pool *pool, Scanner *scanner, const VtuLayout *layout, Offset count,
                     double **values, Error *error);

#endif
