/* Places where the boundary of a mesh lies against, or inside, another part of the mesh. */
#ifndef CAIRN_MESH_FAULTS_CONTACTS_H
#define CAIRN_MESH_FAULTS_CONTACTS_H

#include "mesh/faults/bodies.h"
#include "mesh/point.h"

typedef enum {
    CONTACT_MATCHING,  /* against a facet whose corners are in the same places */
    CONTACT_RECUT,     /* against facets between the same vertices, cut in another way */
    CONTACT_UNMATCHED, /* against any other facet */
    CONTACT_OVERLAP,   /* inside another cell */
    CONTACT_KINDS
} ContactKind;

/* One example, on a side of the cell. */
typedef struct {
    bool found;
    Index cell;
    Point place;
} Contact;

/* A long boundary is sampled, but each body and the facets round twins come first. `has_twin` has
 * an entry for each vertex. */
Status mesh_find_contacts(const Mesh *mesh, const Bodies *bodies, const bool *has_twin,
                          Contact contacts[CONTACT_KINDS], Error *error);

#endif
