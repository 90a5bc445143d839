/* Turns the sets of an Abaqus model into regions and boundaries. Each name gets a tag, from 1 in
 * each dimension. */
#include "io/abaqus/model.h"

/* The names that the members of a set go by, in the order in which they get their tags. */
typedef enum { BY_SET, BY_MATERIAL, BY_INSTANCE_AND_SET, NAMING_COUNT } Naming;

typedef struct {
    int tag;
    Offset next; /* of the same element, from 1 */
} TagLink;

typedef struct {
    Model *model;
    Pool *pool;
    NameMap names[2]; /* of regions and of boundaries */
    Offset *first_link;
    TagLink *links;
    Offset link_count;
    Offset link_capacity;
} Groups;

enum { REGIONS, BOUNDARIES };

static Status find_tag(Groups *groups, int which, const char *name, int *tag, Error *error) {
    bool is_new = false;
    TRY(name_map_add(&groups->names[which], 0, word_from(name), tag, &is_new, error));
    ++*tag;
    return is_new ? mesh_builder_name_tag(groups->model->reader->builder,
                                          groups->model->elements.dim - which, *tag, name, error)
                  : CAIRN_OK;
}

static bool has_several_instances(const Model *model) {
    return model->scope_count > 2;
}

/* NULL if the set has no name of this kind. */
static Status name_of(const Groups *groups, const Set *set, Naming naming, const char **name,
                      Error *error) {
    const char *const instance = groups->model->scopes[set->scope].name;
    Text full = {.pool = groups->pool};
    if (naming == BY_INSTANCE_AND_SET && instance != NULL && has_several_instances(groups->model)) {
        TRY(text_append(&full, error, "%s.%s", instance, set->name));
    }
    *name = naming == BY_SET ? set->name : naming == BY_MATERIAL ? set->material : full.chars;
    return CAIRN_OK;
}

/* Tags the elements of a list, or of a run if the list is NULL. */
static Status tag_elements(Groups *groups, const char *name, const Index *members, Index first,
                           Offset count, Error *error) {
    const ElementList *const elements = &groups->model->elements;
    int tags[2] = {0};
    for (Offset i = 0; i < count; i++) {
        const Index member = members != NULL ? members[i] : first + (Index)i;
        const int which = elements->dim - element_dimension(elements->items[member].kind);
        if (which > (members != NULL ? BOUNDARIES : REGIONS)) {
            continue;
        }
        if (tags[which] == 0) {
            TRY(find_tag(groups, which, name, &tags[which], error));
        }
        RESERVE(groups->pool, groups->links, groups->link_capacity, groups->link_count + 1);
        groups->links[groups->link_count++] = (TagLink){tags[which], groups->first_link[member]};
        groups->first_link[member] = groups->link_count;
    }
    return CAIRN_OK;
}

static Status add_elements(Groups *groups, Error *error) {
    const Model *const model = groups->model;
    ALLOCATE_ZEROED(groups->pool, groups->first_link, model->elements.count);
    for (Naming naming = BY_SET; naming < NAMING_COUNT; naming++) {
        for (Index i = 0; i < model->set_names.ids.count; i++) {
            const Set *const set = &model->sets[i];
            const char *name = NULL;
            TRY(name_of(groups, set, naming, &name, error));
            if (name != NULL && set->kind == SET_OF_ELEMENTS &&
                (set->has_properties || !set->is_helper)) {
                TRY(tag_elements(groups, name, set->members, 0, set->count, error));
            }
        }
    }
    for (Index i = 0; has_several_instances(model) && i < model->scope_count - 1; i++) {
        const Scope *const scope = &model->scopes[i];
        TRY(tag_elements(groups, scope->name, NULL, scope->first[SET_OF_ELEMENTS],
                         scope->numbers[SET_OF_ELEMENTS].count, error));
    }
    int *tags = NULL;
    Offset capacity = 0;
    for (Index i = 0; i < model->elements.count; i++) {
        int count = 0;
        for (Offset link = groups->first_link[i]; link > 0; link = groups->links[link - 1].next) {
            RESERVE(groups->pool, tags, capacity, count + 1);
            tags[count++] = groups->links[link - 1].tag;
        }
        TRY(reader_add_listed(model->reader, model->elements.items[i], tags, count, error));
    }
    return CAIRN_OK;
}

/* A set of all the nodes says nothing. */
static bool names_boundary(const Model *model, const Set *set) {
    const Scope *const scope = &model->scopes[set->scope];
    const Index nodes =
        scope->name != NULL ? scope->numbers[SET_OF_NODES].count : model->reader->points.count;
    return set->kind == SET_SURFACE ||
           (set->kind == SET_OF_NODES && !set->is_helper && set->count != nodes);
}

static Status find_outer_sides(const Groups *groups, OuterSides **outer, Error *error) {
    const Model *const model = groups->model;
    bool *wanted = NULL;
    ALLOCATE_ZEROED(groups->pool, wanted, model->reader->points.count);
    for (Index i = 0; i < model->set_names.ids.count; i++) {
        const Set *const set = &model->sets[i];
        for (Offset k = 0; names_boundary(model, set) && k < set->count; k++) {
            if (set->holds_nodes) {
                wanted[set->members[k]] = true;
                continue;
            }
            const ListedElement *const cell = &model->elements.items[set->members[k]];
            for (int corner = 0; corner < element_corner_count(cell->kind); corner++) {
                wanted[cell->corners[corner]] = true;
            }
        }
    }
    return outer_sides_find(groups->pool, &model->elements, wanted, model->reader->points.count,
                            outer, error);
}

/* Completes the facets of a set. Only now is it known which elements are the cells. */
static Status find_facets(const Model *model, OuterSides *outer, Set *set, Error *error) {
    Pool *const pool = model->reader->scratch;
    ElementList *const facets = &set->facets;
    if (set->holds_nodes) {
        return outer_sides_spanning(pool, outer, set->members, set->count, facets, error);
    }
    for (Offset i = 0; i < set->count; i++) {
        const ListedElement *const element = &model->elements.items[set->members[i]];
        if (element_dimension(element->kind) < model->elements.dim) {
            TRY(element_list_add(pool, facets, *element, error));
            continue;
        }
        for (int s = 0; s < element_side_count(element->kind); s++) {
            const ListedElement side = element_side(element, s);
            if (outer_sides_contain(outer, side)) {
                TRY(element_list_add(pool, facets, side, error));
            }
        }
    }
    const Index listed = facets->count;
    facets->count = 0;
    for (Index i = 0; i < listed; i++) {
        const ListedElement facet = facets->items[facets->count] = facets->items[i];
        facets->count += element_dimension(facet.kind) == model->elements.dim - 1;
    }
    return facets->count < listed
               ? reader_note(model->reader, error,
                             "surface '%s' lists faces that are no facets, which are left out",
                             set->name)
               : CAIRN_OK;
}

static Status add_boundary(Groups *groups, OuterSides *outer, Set *set, Error *error) {
    MeshReader *const reader = groups->model->reader;
    TRY(find_facets(groups->model, outer, set, error));
    int tags[NAMING_COUNT];
    int count = 0;
    for (Naming naming = BY_SET; naming < NAMING_COUNT && set->facets.count > 0; naming++) {
        const char *name = NULL;
        TRY(name_of(groups, set, naming, &name, error));
        if (name != NULL) {
            TRY(find_tag(groups, BOUNDARIES, name, &tags[count++], error));
        }
    }
    for (Index i = 0; i < set->facets.count; i++) {
        TRY(reader_add_listed(reader, set->facets.items[i], tags, count, error));
    }
    return CAIRN_OK;
}

Status model_add_mesh(Model *model, Error *error) {
    SCRATCH_POOL(scratch);
    Groups groups = {.model = model,
                     .pool = &scratch,
                     .names = {{.ids.pool = &scratch}, {.ids.pool = &scratch}}};
    OuterSides *outer = NULL;
    if (model->elements.dim < 2) {
        return CAIRN_OK;
    }
    TRY(add_elements(&groups, error));
    TRY(find_outer_sides(&groups, &outer, error));
    for (Index i = 0; i < model->set_names.ids.count; i++) {
        if (model->sets[i].kind == SET_SURFACE) {
            TRY(add_boundary(&groups, outer, &model->sets[i], error));
        }
    }
    /* A node set does not add to a boundary that was given by its facets. */
    const Index given = groups.names[BOUNDARIES].ids.count;
    for (Index i = 0; i < model->set_names.ids.count; i++) {
        Set *const set = &model->sets[i];
        const Index twin = name_map_find(&groups.names[BOUNDARIES], 0, word_from(set->name));
        if (set->kind == SET_OF_NODES && names_boundary(model, set) &&
            (twin == NO_INDEX || twin >= given)) {
            TRY(add_boundary(&groups, outer, set, error));
        }
    }
    return CAIRN_OK;
}
