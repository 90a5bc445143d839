/* What is suspicious about a mesh, but may be meant: cracks, overlaps and folds. */
#ifndef CAIRN_MESH_FAULTS_SURVEY_H
#define CAIRN_MESH_FAULTS_SURVEY_H

#include "core/text.h"
#include "mesh/mesh.h"

typedef struct {
    Index bodies;
    Index coincident_points; /* boundary vertices in the place of an earlier one */
    Offset folded_facets;
} MeshSurvey;

/* For a mesh from the builder. Adds a note on each kind of fault, with its cause and a place. */
Status mesh_survey(Pool *pool, const Mesh *mesh, MeshSurvey *survey, TextList *notes, Error *error);

#endif
