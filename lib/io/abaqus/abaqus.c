/* The input files of Abaqus and CalculiX: nodes and elements, in parts or not, and the instances
 * that place those parts. */
#include "io/abaqus/model.h"
#include "mesh/point.h"

/* Takes x to origin + x[0] axes[0] + x[1] axes[1] + x[2] axes[2]. */
typedef struct {
    Point origin;
    Point axes[3];
} Frame;

static const Frame unmoved = {.axes = {{{1, 0, 0}}, {{0, 1, 0}}, {{0, 0, 1}}}};

enum { BYTES_A_CARD = 1024 }; /* that is repeated, beside its text */

static Point frame_apply(const Frame *frame, Point local) {
    Point point = frame->origin;
    for (int axis = 0; axis < 3; axis++) {
        point = point_add(point, local.x[axis], frame->axes[axis]);
    }
    return point;
}

/* Exact at right angles, so that turned parts still meet. */
static void turn_by(double degrees, double *cosine, double *sine) {
    const double angle = fmod(degrees, 360) * (M_PI / 180);
    const bool is_right = fmod(degrees, 90) == 0;
    *cosine = is_right ? round(cos(angle)) : cos(angle);
    *sine = is_right ? round(sin(angle)) : sin(angle);
}

/* By Rodrigues's formula, about a unit vector. */
static Point rotated(Point vector, Point axis, double degrees) {
    double cosine = 0;
    double sine = 0;
    turn_by(degrees, &cosine, &sine);
    const Point along = point_add((Point){0}, point_dot(axis, vector), axis);
    return point_add(point_add(along, cosine, point_minus(vector, along)), sine,
                     point_cross(axis, vector));
}

/* A translation, and then a rotation about the line through two points. */
static Status read_placement(const Card *card, Frame *frame, Error *error) {
    DataLines lines = data_lines(card);
    *frame = unmoved;
    data_next_line(&lines);
    TRY(data_reals(&lines, "a translation", 3, frame->origin.x, error));
    Point ends[2];
    double degrees = 0;
    data_next_line(&lines);
    TRY(data_reals(&lines, "a point of an axis", 3, ends[0].x, error));
    TRY(data_reals(&lines, "a point of an axis", 3, ends[1].x, error));
    TRY(data_reals(&lines, "an angle", 1, &degrees, error));
    if (degrees == 0) {
        return CAIRN_OK;
    }
    const Point axis = point_unit(point_minus(ends[1], ends[0]));
    SCAN_REQUIRE(&lines.scanner, point_length(axis) > 0.5, "the two points give no axis");
    frame->origin =
        point_add(ends[0], 1, rotated(point_minus(frame->origin, ends[0]), axis, degrees));
    for (int i = 0; i < 3; i++) {
        frame->axes[i] = rotated(frame->axes[i], axis, degrees);
    }
    return CAIRN_OK;
}

/* The origin and a point on the first axis; then one in the plane of the first two, without which
 * the third axis stays. */
static Status read_system(const Card *card, Frame *frame, Error *error) {
    DataLines lines = data_lines(card);
    *frame = unmoved;
    data_next_line(&lines);
    TRY(data_reals(&lines, "a coordinate", 3, frame->origin.x, error));
    if (lines.rest.length == 0) {
        return CAIRN_OK;
    }
    Point point;
    TRY(data_reals(&lines, "a coordinate", 3, point.x, error));
    Point first = point_minus(point, frame->origin);
    if (data_next_line(&lines)) {
        TRY(data_reals(&lines, "a coordinate", 3, point.x, error));
        frame->axes[2] = point_unit(point_cross(first, point_minus(point, frame->origin)));
    } else {
        first.x[2] = 0;
    }
    frame->axes[0] = point_unit(first);
    frame->axes[1] = point_cross(frame->axes[2], frame->axes[0]);
    SCAN_REQUIRE(&lines.scanner, point_length(frame->axes[1]) > 0.5, "these points give no axes");
    return CAIRN_OK;
}

/* From a radius, an angle about the third axis, and a height or an angle of elevation. */
static Point from_polar(Point polar, bool is_spherical) {
    double level = 1;
    double rise = 0;
    Point point;
    if (is_spherical) {
        turn_by(polar.x[2], &level, &rise);
    }
    turn_by(polar.x[1], &point.x[0], &point.x[1]);
    point.x[0] *= polar.x[0] * level;
    point.x[1] *= polar.x[0] * level;
    point.x[2] = is_spherical ? polar.x[0] * rise : polar.x[2];
    return point;
}

/* Takes the number of a new node or element. */
static Status define_number(Model *model, DataLines *lines, SetKind kind, Error *error) {
    const Word field = data_field(lines);
    int64_t number = 0;
    bool is_new = false;
    if (!field_to_integer(field, &number)) {
        return data_fail_expected(
            lines, kind == SET_OF_NODES ? "the number of a node" : "the number of an element",
            field, error);
    }
    TRY(id_map_add(&model->scopes[model->scope_count - 1].numbers[kind], number, &is_new, error));
    SCAN_REQUIRE(&lines->scanner, is_new, "%s %lld is defined twice",
                 kind == SET_OF_NODES ? "node" : "element", (long long)number);
    return CAIRN_OK;
}

static Status read_nodes(Model *model, const Card *card, const Frame *system,
                         const Frame *placement, Error *error) {
    MeshReader *const reader = model->reader;
    Index set = NO_INDEX;
    Word kind;
    TRY(model_open_set(model, card, "NSET", SET_OF_NODES, &set, error));
    card_parameter(card, "SYSTEM", &kind);
    const bool is_polar = word_is(kind, "C") || word_is(kind, "S");
    SCAN_REQUIRE(&card->data, is_polar || kind.length == 0 || word_is(kind, "R"),
                 "SYSTEM is '%s', not R, C or S", word_excerpt(kind).chars);
    for (DataLines lines = data_lines(card); data_next_line(&lines);) {
        Point point;
        TRY(define_number(model, &lines, SET_OF_NODES, error));
        TRY(data_reals(&lines, "a coordinate", 3, point.x, error));
        point = is_polar ? from_polar(point, word_is(kind, "S")) : point;
        point = frame_apply(placement, frame_apply(system, point));
        TRY(model_add_member(model, set, reader->points.count, error));
        TRY(reader_add_point(reader, &lines.scanner, reader->points.count, point.x, error));
    }
    return CAIRN_OK;
}

/* The nodes may take several lines. Those of a line element are in order along it. */
static Status read_corners(Model *model, DataLines *lines, ElementType type, Index *corners,
                           Error *error) {
    const Scope *const scope = &model->scopes[model->scope_count - 1];
    const int corner_count = element_corner_count(type.kind);
    for (int node = 0, found = 0; node < type.nodes; node++) {
        if (lines->rest.length == 0) {
            data_next_line(lines);
        }
        const Word field = data_field(lines);
        int64_t number = 0;
        if (!field_to_integer(field, &number)) {
            return data_fail_expected(lines, "a node of an element", field, error);
        }
        if (type.kind == ELEMENT_SEGMENT ? node % (type.nodes - 1) == 0 : node < corner_count) {
            const Index point = id_map_find(&scope->numbers[SET_OF_NODES], number);
            SCAN_REQUIRE(&lines->scanner, point != NO_INDEX,
                         "an element uses node %lld, which is not defined", (long long)number);
            corners[found++] = scope->first[SET_OF_NODES] + point;
        }
    }
    /* A beam may have a further node that turns its cross-section. */
    SCAN_REQUIRE(&lines->scanner, type.kind == ELEMENT_SEGMENT || data_field(lines).length == 0,
                 "this element does not have the %d nodes of its type", type.nodes);
    model->reader->higher_order |= type.nodes > corner_count;
    return CAIRN_OK;
}

static Status read_elements(Model *model, const Card *card, Error *error) {
    MeshReader *const reader = model->reader;
    Word name;
    ElementType type;
    Index set = NO_INDEX;
    TRY(card_require_parameter(card, "TYPE", &name, error));
    SCAN_REQUIRE(&card->data, abaqus_element_type(name, &type), "element type '%s' is unknown",
                 word_excerpt(name).chars);
    if (type.kind == ELEMENT_POINT) {
        TRY(reader_note(reader, error, "elements of type %s are no cells, and are left out",
                        word_excerpt(name).chars));
    } else if (strcasestr(word_excerpt(name).chars, "AX") != NULL) {
        TRY(reader_note(reader, error, "axisymmetric elements are read as plane ones"));
    }
    TRY(model_open_set(model, card, "ELSET", SET_OF_ELEMENTS, &set, error));
    if (set != NO_INDEX) {
        model->sets[set].has_properties = true;
    }
    for (DataLines lines = data_lines(card); data_next_line(&lines);) {
        ListedElement element = {.kind = type.kind};
        TRY(define_number(model, &lines, SET_OF_ELEMENTS, error));
        if (type.kind != ELEMENT_POINT) {
            TRY(read_corners(model, &lines, type, element.corners, error));
        }
        TRY(model_add_member(model, set, model->elements.count, error));
        TRY(element_list_add(reader->scratch, &model->elements, element, error));
    }
    return CAIRN_OK;
}

static bool opens_block(const Card *card) {
    return card->kind == CARD_PART || card->kind == CARD_INSTANCE;
}

/* The first card after a part or an instance that is not its own. */
static const Card *block_end(const Card *card) {
    do {
        card++;
    } while (card->kind < CARD_PART || card->kind == CARD_MORE_DATA);
    return card;
}

/* A card may use what a later one defines, so they are read in rounds. */
typedef enum { ROUND_NODES, ROUND_ELEMENTS, ROUND_SETS, ROUND_USES, ROUND_COUNT } Round;

/* Reads to the end of the part or instance, or all of the file but these. */
static Status read_round(Model *model, const Card *card, Round round, const Frame *placement,
                         Error *error) {
    const bool is_instance = model->scopes[model->scope_count - 1].name != NULL;
    const Card *const end = is_instance ? block_end(card++) : NULL;
    Frame system = unmoved;
    for (; card != end && card->kind != CARD_LAST;
         card = opens_block(card) ? block_end(card) : card + 1) {
        const CardKind kind = card->kind;
        if (round == ROUND_NODES) {
            TRY(model_spend(model, &card->data,
                            BYTES_A_CARD + card->parameters.length +
                                (card->data.end - card->data.cursor),
                            error));
        }
        if (round == ROUND_NODES && kind == CARD_SYSTEM) {
            TRY(read_system(card, &system, error));
        } else if (round == ROUND_NODES && kind == CARD_NODE) {
            TRY(read_nodes(model, card, &system, placement, error));
        } else if (round == ROUND_ELEMENTS && kind == CARD_ELEMENT) {
            TRY(read_elements(model, card, error));
        } else if (round == ROUND_SETS && (kind == CARD_NODE_SET || kind == CARD_ELEMENT_SET)) {
            TRY(model_read_set(model, card, error));
        } else if (round == ROUND_USES && kind == CARD_SURFACE) {
            TRY(model_read_surface(model, card, error));
        } else if (round == ROUND_USES && kind == CARD_SECTION) {
            TRY(model_read_section(model, card, error));
        }
    }
    return CAIRN_OK;
}

/* Reads a part with the cards of its instance, which may be NULL. `named` is the one of the two
 * that gives the name, or NULL for the rest of the file, where `part` is its first card. */
static Status read_scope(Model *model, const Card *named, const Card *part, const Card *instance,
                         Error *error) {
    MeshReader *const reader = model->reader;
    char *name = NULL;
    if (named != NULL) {
        Word written;
        bool is_new = false;
        TRY(card_require_parameter(named, "NAME", &written, error));
        TRY(name_map_add(&model->scope_names, 0, written, &(Index){0}, &is_new, error));
        SCAN_REQUIRE(&named->data, is_new, "'%s' is defined twice", word_excerpt(written).chars);
        TRY(model_spend(model, &named->data, BYTES_A_CARD, error));
        if (reader_copy_name(reader, written, &name, error) != CAIRN_OK) {
            return scan_locate(&named->data, error);
        }
    }
    RESERVE(reader->scratch, model->scopes, model->scope_capacity, model->scope_count + 1);
    model->scopes[model->scope_count++] =
        (Scope){name,
                {{.pool = reader->scratch}, {.pool = reader->scratch}},
                {reader->points.count, model->elements.count}};
    Frame placement = unmoved;
    if (instance != NULL) {
        TRY(read_placement(instance, &placement, error));
    }
    for (Round round = ROUND_NODES; round < ROUND_COUNT; round++) {
        TRY(read_round(model, part, round, &placement, error));
        if (instance != NULL) {
            TRY(read_round(model, instance, round, &placement, error));
        }
    }
    return CAIRN_OK;
}

typedef struct {
    NameMap names;
    const Card **cards;
    Offset capacity;
} Parts;

static Status list_parts(Pool *pool, const Card *cards, Parts *parts, Error *error) {
    for (const Card *card = cards; card->kind != CARD_LAST; card++) {
        SCAN_REQUIRE(&card->data, !opens_block(card) || block_end(card)->kind == card->kind + 1,
                     "this %s has no end: the file is cut off or corrupt",
                     card->kind == CARD_PART ? "part" : "instance");
        if (card->kind == CARD_PART) {
            Word name;
            Index number = 0;
            bool is_new = false;
            TRY(card_require_parameter(card, "NAME", &name, error));
            TRY(name_map_add(&parts->names, 0, name, &number, &is_new, error));
            SCAN_REQUIRE(&card->data, is_new, "'%s' is defined twice", word_excerpt(name).chars);
            RESERVE(pool, parts->cards, parts->capacity, number + 1);
            parts->cards[number] = card;
        }
    }
    return CAIRN_OK;
}

static Status read_instances(Model *model, const Card *cards, Error *error) {
    SCRATCH_POOL(scratch);
    Parts parts = {.names.ids.pool = &scratch};
    TRY(list_parts(&scratch, cards, &parts, error));
    for (const Card *card = cards; card->kind != CARD_LAST; card++) {
        if (card->kind == CARD_INSTANCE) {
            Word name;
            TRY(card_require_parameter(card, "PART", &name, error));
            const Index part = name_map_find(&parts.names, 0, name);
            SCAN_REQUIRE(&card->data, part != NO_INDEX, "there is no part '%s'",
                         word_excerpt(name).chars);
            TRY(read_scope(model, card, parts.cards[part], card, error));
        }
    }
    if (model->scope_count > 0 || parts.names.ids.count == 0) {
        return CAIRN_OK;
    }
    for (Index i = 0; i < parts.names.ids.count; i++) {
        TRY(read_scope(model, parts.cards[i], parts.cards[i], NULL, error));
    }
    return reader_note(model->reader, error,
                       "there are no instances, so each part is taken once, where it lies");
}

bool abaqus_recognise(const InputFile *file) {
    Scanner scanner = scan_start(file, "");
    return word_starts_with(scan_word(&scanner), "*");
}

Status abaqus_read(MeshReader *reader, Error *error) {
    reader->report.format = "Abaqus";
    Card *cards = NULL;
    Offset size = 0;
    TRY(cards_read(reader->scratch, reader->file, &cards, &size, error));
    Model model = {.reader = reader,
                   .scope_names.ids.pool = reader->scratch,
                   .set_names.ids.pool = reader->scratch,
                   .room = input_inflation_limit(size)};
    TRY(read_instances(&model, cards, error));
    TRY(read_scope(&model, NULL, cards, NULL, error));
    return model_add_mesh(&model, error) == CAIRN_OK
               ? CAIRN_OK
               : error_prefix(error, "%s", reader->file->path);
}
