/* The work of `cairn agglomerate`: nested agglomerates of a mesh, their quality and pictures. */
#ifndef CAIRN_AGGLOMERATE_H
#define CAIRN_AGGLOMERATE_H

#include <cairn/options.h>
#include <cairn/record.h>

#ifdef __cplusplus
extern "C" {
#endif

/* Agglomerates the mesh in a file, writes each "out" and "out-mesh", and appends a record for each
 * level, the finest first. */
CAIRN_EXPORT CairnStatus cairn_agglomerate_options(CairnOptions **options, CairnError *error);
CAIRN_EXPORT CairnStatus cairn_agglomerate(const char *path, const CairnOptions *options,
                                           CairnRecords *records, CairnError *error);

#ifdef __cplusplus
}
#endif

#endif
