/* What the cards of an Abaqus input file define, with every instance of a part written out. */
#ifndef CAIRN_IO_ABAQUS_MODEL_H
#define CAIRN_IO_ABAQUS_MODEL_H

#include "io/abaqus/cards.h"
#include "io/element_list.h"
#include "io/name_map.h"

/* Each has its own names. */
typedef enum { SET_OF_NODES, SET_OF_ELEMENTS, SET_SURFACE, SET_KIND_COUNT } SetKind;

/* An instance, or the rest of the file, with its own numbers for nodes and for elements. */
typedef struct {
    const char *name; /* NULL for the rest of the file */
    IdMap numbers[SET_SURFACE];
    Index first[SET_SURFACE];
} Scope;

typedef struct {
    SetKind kind;
    Index scope;
    char *name;
    char *material;
    bool holds_nodes;    /* and not elements; a surface means the free sides of its elements */
    bool is_helper;      /* it was made to define something else */
    bool has_properties; /* a section or an element type was given for it */
    Index *members;
    Offset count;
    Offset capacity;
    ElementList facets; /* of a surface */
} Set;

typedef struct {
    MeshReader *reader;
    ElementList elements;
    Scope *scopes; /* the instances, and then the rest of the file */
    Index scope_count;
    Offset scope_capacity;
    NameMap scope_names;
    Set *sets;
    Offset set_capacity;
    NameMap set_names; /* numbers the sets */
    Offset room;       /* in bytes, for what instances and sets repeat */
} Model;

/* Fails at the scanner's item once the room is used up. */
Status model_spend(Model *model, const Scanner *scanner, Offset bytes, Error *error);

/* These define sets in the latest scope. */

/* The set that a parameter of the card names, made if need be; NO_INDEX without the parameter. */
Status model_open_set(Model *model, const Card *card, const char *parameter, SetKind kind,
                      Index *set, Error *error);
Status model_add_member(Model *model, Index set, Index member, Error *error);

/* For the cards of sets, surfaces and sections. */
Status model_read_set(Model *model, const Card *card, Error *error);
Status model_read_surface(Model *model, const Card *card, Error *error);
Status model_read_section(Model *model, const Card *card, Error *error);

/* Passes the elements on, with the sets as their regions and boundaries. */
Status model_add_mesh(Model *model, Error *error);

/* ELEMENT_POINT for what is no part of a mesh, such as a spring. False for an unknown name. */
bool abaqus_element_type(Word name, ElementType *type);

#endif
