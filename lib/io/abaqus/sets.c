/* Reads the sets, surfaces and sections of an Abaqus input file. */
#include "io/abaqus/model.h"

enum { BYTES_A_MEMBER = 32 }; /* with what is later made of it */

static const char *const kind_names[] = {"node", "element"};

/* From the faces S1, S2... to the sides of ShapeInfo. */
static const uint8_t side_orders[][MAX_SIDES] = {
    [ELEMENT_TRIANGLE] = {2, 0, 1},       [ELEMENT_QUADRILATERAL] = {0, 1, 2, 3},
    [ELEMENT_TETRAHEDRON] = {3, 2, 0, 1}, [ELEMENT_HEXAHEDRON] = {4, 5, 2, 1, 3, 0},
    [ELEMENT_PRISM] = {0, 1, 2, 3, 4},    [ELEMENT_PYRAMID] = {0, 1, 2, 3, 4}};

Status model_spend(Model *model, const Scanner *scanner, Offset bytes, Error *error) {
    model->room -= bytes;
    SCAN_REQUIRE(scanner, model->room >= 0,
                 "the instances and sets, written out, are beyond the limit for a file of this "
                 "size");
    return CAIRN_OK;
}

static int64_t names_of(Index scope, SetKind kind) {
    return (int64_t)scope * SET_KIND_COUNT + kind;
}

Status model_open_set(Model *model, const Card *card, const char *parameter, SetKind kind,
                      Index *set, Error *error) {
    Word name;
    *set = NO_INDEX;
    if (!card_parameter(card, parameter, &name) || name.length == 0) {
        return CAIRN_OK;
    }
    const Index scope = model->scope_count - 1;
    bool is_new = false;
    TRY(name_map_add(&model->set_names, names_of(scope, kind), name, set, &is_new, error));
    if (!is_new) {
        return CAIRN_OK;
    }
    RESERVE(model->reader->scratch, model->sets, model->set_capacity, *set + 1);
    model->sets[*set] = (Set){.kind = kind,
                              .scope = scope,
                              .holds_nodes = kind == SET_OF_NODES,
                              .is_helper = card_parameter(card, "INTERNAL", &(Word){0})};
    return reader_copy_name(model->reader, name, &model->sets[*set].name, error) == CAIRN_OK
               ? CAIRN_OK
               : scan_locate(&card->data, error);
}

Status model_add_member(Model *model, Index set, Index member, Error *error) {
    if (set != NO_INDEX) {
        Set *const own = &model->sets[set];
        RESERVE(model->reader->scratch, own->members, own->capacity, own->count + 1);
        own->members[own->count++] = member;
    }
    return CAIRN_OK;
}

/* The nodes or elements that a field stands for: those of a set, or a run of them. */
typedef struct {
    Index set;
    Index first;
    Offset count;
} Selection;

static Selection select_number(const Model *model, Index scope, SetKind kind, int64_t number) {
    const Index found = id_map_find(&model->scopes[scope].numbers[kind], number);
    return (Selection){NO_INDEX, model->scopes[scope].first[kind] + found, found != NO_INDEX};
}

static Index selected(const Model *model, Selection selection, Offset i) {
    return selection.set != NO_INDEX ? model->sets[selection.set].members[i]
                                     : selection.first + (Index)i;
}

/* A number or a name, which may follow those of the assembly and of an instance, with dots. */
static Status select_field(Model *model, const DataLines *lines, Index scope, SetKind kind,
                           Word field, Selection *selection, Error *error) {
    Word rest = field;
    for (int dots = 0; dots <= 2; dots++) {
        int64_t number = 0;
        if (field_to_integer(rest, &number)) {
            *selection = select_number(model, scope, kind, number);
            return selection->count > 0
                       ? CAIRN_OK
                       : reader_note(model->reader, error,
                                     "sets list %ss that are not defined, which are left out",
                                     kind_names[kind]);
        }
        const Index set =
            name_map_find(&model->set_names, names_of(scope, kind), field_unquoted(rest));
        if (set != NO_INDEX) {
            *selection = (Selection){set, NO_INDEX, model->sets[set].count};
            return model_spend(model, &lines->scanner, BYTES_A_MEMBER * selection->count, error);
        }
        const char *const dot = memchr(rest.chars, '.', rest.length);
        if (dot == NULL) {
            break;
        }
        const Word prefix = {rest.chars, (int)(dot - rest.chars)};
        const Index instance = name_map_find(&model->scope_names, 0, field_unquoted(prefix));
        if (instance == NO_INDEX && dots > 0) {
            break;
        }
        scope = instance != NO_INDEX ? instance : scope;
        rest = (Word){dot + 1, rest.length - prefix.length - 1};
    }
    return SCAN_FAIL(&lines->scanner, "'%s' is no number, and no %s set that is defined so far",
                     word_excerpt(field).chars, kind_names[kind]);
}

static Status add_selection(Model *model, Index set, Selection selection, Error *error) {
    for (Offset i = 0; i < selection.count; i++) {
        TRY(model_add_member(model, set, selected(model, selection, i), error));
    }
    return CAIRN_OK;
}

/* The first and last number, and the step. Those of the range that are not defined are passed. */
static Status add_range(Model *model, DataLines *lines, Index scope, Index set, Error *error) {
    int64_t range[3];
    for (int i = 0; i < 3; i++) {
        const Word field = data_field(lines);
        if (!field_to_integer(field, &range[i]) && (i < 2 || field.length > 0)) {
            return data_fail_expected(lines, "a number of a range", field, error);
        }
    }
    SCAN_REQUIRE(&lines->scanner, range[0] <= range[1] && range[2] >= 0,
                 "this range runs backwards");
    const int64_t step = MAX(range[2], 1);
    const Offset before = model->sets[set].count;
    TRY(model_spend(model, &lines->scanner, 2 * ((range[1] - range[0]) / step), error));
    for (int64_t number = range[0]; number <= range[1]; number += step) {
        TRY(add_selection(model, set, select_number(model, scope, model->sets[set].kind, number),
                          error));
    }
    return model_spend(model, &lines->scanner, BYTES_A_MEMBER * (model->sets[set].count - before),
                       error);
}

/* A node set may be given as the nodes of an element set. */
static Status add_corners(Model *model, const Card *card, Index scope, Index set, Word name,
                          Error *error) {
    const DataLines lines = data_lines(card);
    Selection elements;
    TRY(select_field(model, &lines, scope, SET_OF_ELEMENTS, name, &elements, error));
    for (Offset i = 0; i < elements.count; i++) {
        const ListedElement element = model->elements.items[selected(model, elements, i)];
        for (int k = 0; element.kind != ELEMENT_POINT && k < element_corner_count(element.kind);
             k++) {
            TRY(model_add_member(model, set, element.corners[k], error));
        }
    }
    return CAIRN_OK;
}

Status model_read_set(Model *model, const Card *card, Error *error) {
    const SetKind kind = card->kind == CARD_NODE_SET ? SET_OF_NODES : SET_OF_ELEMENTS;
    const char *const parameter = kind == SET_OF_NODES ? "NSET" : "ELSET";
    Index set = NO_INDEX;
    Index scope = model->scope_count - 1;
    Word value;
    TRY(card_require_parameter(card, parameter, &value, error));
    TRY(model_open_set(model, card, parameter, kind, &set, error));
    if (card_parameter(card, "INSTANCE", &value)) {
        scope = name_map_find(&model->scope_names, 0, value);
        SCAN_REQUIRE(&card->data, scope != NO_INDEX, "there is no instance '%s'",
                     word_excerpt(value).chars);
    }
    if (kind == SET_OF_NODES && card_parameter(card, "ELSET", &value)) {
        TRY(add_corners(model, card, scope, set, value, error));
    }
    const bool generates = card_parameter(card, "GENERATE", &value) ||
                           card_parameter(card, "GEN", &value) ||
                           card_parameter(card, "GENERATED", &value);
    for (DataLines lines = data_lines(card); data_next_line(&lines);) {
        if (generates) {
            TRY(add_range(model, &lines, scope, set, error));
        }
        while (!generates && lines.rest.length > 0) {
            const Word field = data_field(&lines);
            Selection selection = {0};
            if (field.length > 0) {
                TRY(select_field(model, &lines, scope, kind, field, &selection, error));
            }
            TRY(add_selection(model, set, selection, error));
        }
    }
    return CAIRN_OK;
}

/* SPOS and SNEG, the faces of a shell, are the element itself; its edges are E1, E2... */
static Status add_face(Model *model, const DataLines *lines, Index set, Index member, Word label,
                       Error *error) {
    ListedElement face = model->elements.items[member];
    const int dim = element_dimension(face.kind);
    if (label.length == 0) {
        return model_add_member(model, set, member, error);
    }
    if (dim >= 2 && !word_is(label, "SPOS") && !word_is(label, "SNEG")) {
        const bool is_edge = word_starts_with(label, "E");
        const int side = label.length == 2 ? label.chars[1] - '1' : -1;
        if (is_edge && (dim == 3 || word_is(label, "EDGE"))) {
            face.kind = ELEMENT_POINT;
        } else {
            SCAN_REQUIRE(&lines->scanner,
                         (is_edge || word_starts_with(label, "S")) && side >= 0 &&
                             side < element_side_count(face.kind),
                         "a %s has no face '%s'", shape_info(element_shape(face.kind))->name,
                         word_excerpt(label).chars);
            face = element_side(&face, side_orders[face.kind][side]);
        }
    }
    return element_list_add(model->reader->scratch, &model->sets[set].facets, face, error);
}

Status model_read_surface(Model *model, const Card *card, Error *error) {
    Word name;
    Word type;
    TRY(card_require_parameter(card, "NAME", &name, error));
    card_parameter(card, "TYPE", &type);
    const bool of_nodes = word_is(type, "NODE");
    if ((type.length > 0 && !of_nodes && !word_is(type, "ELEMENT")) ||
        card_parameter(card, "COMBINE", &type) || card_parameter(card, "CROP", &type)) {
        return reader_note(model->reader, error,
                           "surface '%s' is left out, since it lists no faces or nodes",
                           word_excerpt(name).chars);
    }
    Index set = NO_INDEX;
    TRY(model_open_set(model, card, "NAME", SET_SURFACE, &set, error));
    SCAN_REQUIRE(&card->data,
                 model->sets[set].count + model->sets[set].facets.count == 0 ||
                     model->sets[set].holds_nodes == of_nodes,
                 "surface '%s' was of another type before", word_excerpt(name).chars);
    model->sets[set].holds_nodes = of_nodes;
    for (DataLines lines = data_lines(card); data_next_line(&lines);) {
        Selection selection = {0};
        const Word field = data_field(&lines);
        const Word label = data_field(&lines);
        if (field.length > 0 || of_nodes) {
            TRY(select_field(model, &lines, model->scope_count - 1,
                             of_nodes ? SET_OF_NODES : SET_OF_ELEMENTS, field, &selection, error));
        } else { /* the whole outside of the model */
            selection = (Selection){NO_INDEX, 0, model->elements.count};
            TRY(model_spend(model, &lines.scanner, BYTES_A_MEMBER * selection.count, error));
        }
        /* Programs gather the elements for a face in a set that is named after it. */
        if (selection.set != NO_INDEX && !of_nodes && label.length > 0) {
            Set *const used = &model->sets[selection.set];
            const char *const suffix = strrchr(used->name, '_');
            used->is_helper |= suffix != NULL && word_is(label, suffix + 1);
        }
        for (Offset i = 0; i < selection.count; i++) {
            const Index member = selected(model, selection, i);
            TRY(of_nodes ? model_add_member(model, set, member, error)
                         : add_face(model, &lines, set, member, label, error));
        }
    }
    return CAIRN_OK;
}

Status model_read_section(Model *model, const Card *card, Error *error) {
    Word name;
    card_parameter(card, "ELSET", &name);
    const Index set =
        name_map_find(&model->set_names, names_of(model->scope_count - 1, SET_OF_ELEMENTS), name);
    if (set == NO_INDEX) {
        return CAIRN_OK;
    }
    model->sets[set].has_properties = true;
    return !card_parameter(card, "MATERIAL", &name) ||
                   reader_copy_name(model->reader, name, &model->sets[set].material, error) ==
                       CAIRN_OK
               ? CAIRN_OK
               : scan_locate(&card->data, error);
}
