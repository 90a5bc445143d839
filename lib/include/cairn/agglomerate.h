/* The work of `cairn agglomerate`: nested agglomerates of a mesh, their quality and pictures. */
#ifndef CAIRN_AGGLOMERATE_H
#define CAIRN_AGGLOMERATE_H

#include <cairn/problem.h>
#include <cairn/record.h>

#ifdef __cplusplus
extern "C" {
#endif

/* Agglomerates the mesh in a file, writes each "out" and "out-mesh", and appends a record for each
 * level, the finest first. With a NULL path the mesh is that of "mesh", "box" or "problem". Several
 * "partitioner" or "labels" are compared: the records of each follow those of the one before. */
CAIRN_EXPORT CairnStatus cairn_agglomerate_options(CairnOptions **options, CairnError *error);
CAIRN_EXPORT CairnStatus cairn_agglomerate(const char *path, const CairnOptions *options,
                                           CairnRecords *records, CairnError *error);

/* The same for a caller's mesh. `labels` has room for `most_levels` lists with one entry for each
 * cell, and gets those of the levels of the first records. Agglomerates are numbered from 0. */
CAIRN_EXPORT CairnStatus cairn_agglomerate_mesh(const CairnMeshArrays *mesh,
                                                const CairnOptions *options, int most_levels,
                                                int32_t *labels, CairnRecords *records,
                                                CairnError *error);

#ifdef __cplusplus
}
#endif

#endif
