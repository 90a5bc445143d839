/* Agglomerates as text: a line for each cell in file order, and a column for each level, finest
 * first. */
#ifndef CAIRN_AGGLOM_PARTITION_LABELS_H
#define CAIRN_AGGLOM_PARTITION_LABELS_H

#include "agglom/partition/agglomeration.h"
#include "mesh/levels.h"

Status labels_write(const char *path, const Mesh *mesh, const Agglomeration *agglomeration,
                    Error *error);

/* Reads agglomerates for the mesh of `level`. The lines may instead be those of the unrefined
 * mesh, whose cells then pass their labels on. Labels are any integers, and are renumbered from 0
 * in ascending order. The levels must nest, but the agglomerates need not be connected. */
Status labels_read(Pool *pool, const char *path, const MeshLevels *meshes, int level,
                   Agglomeration *agglomeration, Error *error);

/* The same; `note` is what the user should know of how the file was read, or NULL. */
Status labels_read_with_note(Pool *pool, const char *path, const MeshLevels *meshes, int level,
                             Agglomeration *agglomeration, const char **note, Error *error);

#endif
