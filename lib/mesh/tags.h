/* Sets of tags, each stored once, and the names of tags. */
#ifndef CAIRN_MESH_TAGS_H
#define CAIRN_MESH_TAGS_H

#include "mesh/mesh.h"

enum { NO_TAGS = 0 }; /* the number of the empty set */

typedef struct TagSets TagSets;

/* The sets grow in this pool. */
Status tag_sets_create(Pool *pool, TagSets **sets, Error *error);

/* Replaces the number of a set by that of its union with the tags, or with another set. */
Status tag_sets_add(TagSets *sets, Index *set, const int *tags, int count, Error *error);
Status tag_sets_unite(TagSets *sets, Index *set, Index other, Error *error);

/* The name is copied. A tag may have several. */
Status tag_sets_name(TagSets *sets, int dim, int tag, const char *name, Error *error);

/* The regions or the patches of a mesh. */
typedef struct {
    Index count;
    int label_count;
    MeshLabel *labels;
} TagMembers;

/* Each set that occurs among the items becomes a member, in the order of their tags, and the
 * items are changed from sets to members. The labels carry the names given for `dim`. */
Status tag_sets_to_members(Pool *pool, TagSets *sets, int dim, Index *items, Index item_count,
                           TagMembers *members, Error *error);

#endif
