/* A grid in pieces: a .vtu file for each rank, and a .pvtu file that lists them. */
#ifndef CAIRN_IO_FORMATS_PVTU_WRITER_H
#define CAIRN_IO_FORMATS_PVTU_WRITER_H

#include "io/formats/vtu_writer.h"
#include "linalg/team.h"

/* For NAME.pvtu or NAME.vtu, writes NAME.pvtu and NAME_0.vtu, NAME_1.vtu... No file is replaced
 * until every rank has written its piece. Collective. */
Status pvtu_write(const char *path, Team *team, const VtuGrid *piece, const VtuFields *fields,
                  Error *error);

#endif
