#include "mesh/faults/survey.h"

#include "mesh/faults/contacts.h"
#include "mesh/faults/folds.h"
#include "mesh/faults/twins.h"

static Status mark_twins(const Mesh *mesh, bool *has_twin, Index *count, Error *error) {
    SCRATCH_POOL(scratch);
    PointCloud cloud = {.coordinates = mesh->coordinates, .dim = mesh->dim};
    Index *vertices = NULL;
    TRY(mesh_list_boundary_vertices(&scratch, mesh, &vertices, &cloud.count, error));
    cloud.list = vertices;
    TRY(cloud_reset_spacing(&scratch, &cloud, mesh->vertex_count, error));
    for (Index i = 0; i < mesh->boundary_count; i++) {
        if (i == 0 || mesh->boundary[i].cell != mesh->boundary[i - 1].cell) {
            Index buffer[MAX_CORNERS];
            int size = 0;
            const Index *const corners =
                mesh_cell_corners(mesh, mesh->boundary[i].cell, buffer, &size);
            cloud_include_cell(&cloud, corners, size);
        }
    }
    Index *first = NULL;
    ALLOCATE(&scratch, first, mesh->vertex_count);
    TRY(cloud_find_twins(&cloud, first, error));
    for (Index i = 0; i < cloud.count; i++) {
        if (first[vertices[i]] != vertices[i]) {
            has_twin[vertices[i]] = has_twin[first[vertices[i]]] = true;
            ++*count;
        }
    }
    return CAIRN_OK;
}

/* Ends the cause with its place, and adds the advice. */
static Status add_note(const Mesh *mesh, Text *note, Index cell, Point place, const char *advice,
                       TextList *notes, Error *error) {
    TRY(text_append(note, error, ", as at cell %d near", mesh_file_cell(mesh, cell) + 1));
    for (int axis = 0; axis < mesh->dim; axis++) {
        TRY(text_append(note, error, "%s%g", axis == 0 ? " (" : ", ", place.x[axis]));
    }
    TRY(text_append(note, error, "); %s", advice));
    return text_list_add(note->pool, notes, note->chars, error);
}

static Status note_contact(Pool *pool, const Mesh *mesh, const MeshSurvey *survey, ContactKind kind,
                           const Contact contacts[CONTACT_KINDS], TextList *notes, Error *error) {
    static const char *const causes[CONTACT_KINDS] = {
        "parts touch but are not glued, so nothing flows between them",
        "cells meet in the same vertices but not in the same facets, so those count as boundary",
        "parts touch without matching points, so they are not glued and nothing flows between them",
        "parts overlap, so some of the domain counts twice"};
    Text note = {.pool = pool};
    if (kind == CONTACT_MATCHING && survey->coincident_points > 0) {
        TRY(text_append(&note, error, "%d %s with others: ", survey->coincident_points,
                        survey->coincident_points == 1 ? "point coincides" : "points coincide"));
    }
    TRY(text_append(&note, error, "%s", causes[kind]));
    if (survey->bodies > 1) {
        TRY(text_append(&note, error, " (the mesh has %d separate bodies)", survey->bodies));
    }
    const char *advice = "mesh them together, in Gmsh after BooleanFragments or Coherence";
    if (kind == CONTACT_MATCHING) {
        advice = contacts[CONTACT_UNMATCHED].found
                     ? "--merge-points is not enough, since other points do not match"
                     : "unless that is a crack, --merge-points joins them";
    }
    return add_note(mesh, &note, contacts[kind].cell, contacts[kind].place, advice, notes, error);
}

static Status note_folds(Pool *pool, const Mesh *mesh, Folds folds, TextList *notes, Error *error) {
    Index buffer[MAX_CORNERS];
    int count = 0;
    const Index *const corners = mesh_cell_corners(mesh, folds.cell, buffer, &count);
    Point middle = {0};
    for (int k = 0; k < count; k++) {
        middle = point_add(middle, 1.0 / count, mesh_point(mesh, corners[k]));
    }
    Text note = {.pool = pool};
    TRY(text_append(&note, error,
                    "the mesh is tangled: at %lld folded facet%s cells are inside out",
                    (long long)folds.count, folds.count == 1 ? "" : "s"));
    return add_note(mesh, &note, folds.cell, middle,
                    "the solution is wrong there, so move the vertices back or mesh again", notes,
                    error);
}

Status mesh_survey(Pool *pool, const Mesh *mesh, MeshSurvey *survey, TextList *notes,
                   Error *error) {
    SCRATCH_POOL(scratch);
    Bodies bodies;
    Folds folds;
    Contact contacts[CONTACT_KINDS] = {0};
    bool *has_twin = NULL;
    ALLOCATE_ZEROED(&scratch, has_twin, mesh->vertex_count);
    TRY(mesh_find_bodies(&scratch, mesh, &bodies, error));
    TRY(mesh_find_folds(mesh, &folds, error));
    *survey = (MeshSurvey){.bodies = bodies.count, .folded_facets = folds.count};
    TRY(mark_twins(mesh, has_twin, &survey->coincident_points, error));
    TRY(mesh_find_contacts(mesh, &bodies, has_twin, contacts, error));
    /* A fold spoils the count of the cells that cover a point. */
    contacts[CONTACT_OVERLAP].found &= folds.count == 0;
    for (ContactKind kind = 0; kind < CONTACT_KINDS; kind++) {
        if (contacts[kind].found) {
            TRY(note_contact(pool, mesh, survey, kind, contacts, notes, error));
        }
    }
    return folds.count > 0 ? note_folds(pool, mesh, folds, notes, error) : CAIRN_OK;
}
