#include "io/xdmf/document.h"

#include "io/xml.h"

#include <stdlib.h>

enum { LONGEST_TEXT = 4096, MAX_STEPS = 16, MAX_TESTS = 4, MAX_LINKS = 16, BYTES_A_VISIT = 16 };

#define BLANKS " \t\r\n"

typedef struct {
    Pool *pool;
    Scanner scanner;
    XdmfNode *open;
} Builder;

static Status begin_node(void *context, const char *name, const char **attributes, Error *error) {
    Builder *const builder = context;
    XdmfNode *const parent = builder->open;
    XdmfNode *node = NULL;
    ALLOCATE(builder->pool, node, 1);
    *node = (XdmfNode){.content = builder->scanner, .text.pool = builder->pool, .parent = parent};
    node->content.end = node->content.cursor;
    int count = 0;
    while (attributes[count] != NULL) {
        count++;
    }
    ALLOCATE_ZEROED(builder->pool, node->attributes, count + 1);
    for (int i = 0; i < count; i++) {
        char *copy = NULL;
        TRY(text_copy(builder->pool, attributes[i], strlen(attributes[i]), &copy, error));
        node->attributes[i] = copy;
    }
    *(parent->first_child == NULL ? &parent->first_child : &parent->last_child->next) = node;
    builder->open = parent->last_child = node;
    return text_copy(builder->pool, name, strlen(name), &node->name, error);
}

static void end_node(void *context) {
    Builder *const builder = context;
    builder->open = builder->open->parent;
}

static Status add_text(void *context, Word text, Error *error) {
    const Builder *const builder = context;
    XdmfNode *const node = builder->open;
    int blanks = 0;
    while (blanks < text.length && (unsigned char)text.chars[blanks] <= ' ') {
        blanks++;
    }
    if (blanks < text.length) {
        node->content.cursor =
            node->text.chars == NULL ? builder->scanner.item : node->content.cursor;
        node->content.end = builder->scanner.cursor;
    } else if (node->text.chars == NULL) {
        return CAIRN_OK;
    }
    const int start = node->text.chars == NULL ? blanks : 0;
    return node->text.length < LONGEST_TEXT
               ? text_append(&node->text, error, "%.*s", MIN(text.length - start, LONGEST_TEXT),
                             text.chars + start)
               : CAIRN_OK;
}

Status xdmf_document_read(Pool *pool, const InputFile *file, XdmfDocument *document, Error *error) {
    *document = (XdmfDocument){.pool = pool, .room = input_inflation_limit(file->size)};
    Builder builder = {pool, scan_start(file, ""), &document->top};
    return xml_walk(&(XmlWalk){.scanner = &builder.scanner,
                               .context = &builder,
                               .begin = begin_node,
                               .end = end_node,
                               .text = add_text,
                               .allows_document_type = true},
                    error);
}

Status xdmf_spend(XdmfDocument *document, const XdmfNode *node, Offset bytes, Error *error) {
    document->room -= bytes;
    SCAN_REQUIRE(&node->content, document->room >= 0,
                 "the references, written out, are beyond the limit for a file of this size");
    return CAIRN_OK;
}

Word xdmf_attribute(const XdmfNode *node, const char *name, const char *old_name,
                    const char *fallback) {
    const char *const old =
        old_name != NULL ? xml_attribute(node->attributes, old_name, fallback) : fallback;
    return word_from(xml_attribute(node->attributes, name, old));
}

Word xdmf_text(const XdmfNode *node) {
    Word text = word_from(node->text.chars != NULL ? node->text.chars : "");
    while (text.length > 0 && (unsigned char)text.chars[text.length - 1] <= ' ') {
        text.length--;
    }
    return text;
}

/* The part of XPath that XDMF's writers use. A test is [2], [@Name='mesh'] or
 * [self::Topology or self::Geometry]. */
typedef struct {
    long position; /* from 1, or 0 */
    Word attribute;
    Word value; /* of the attribute, or else the text of the alternatives */
} Test;

typedef struct {
    bool at_any_depth;
    Word name;
    Test tests[MAX_TESTS];
    int test_count;
} Step;

typedef struct {
    XdmfDocument *document;
    const XdmfNode *source;
    Step steps[MAX_STEPS];
    int step_count;
    XdmfNodes found;
} Search;

static Word take_until(const char **next, const char *ends) {
    const Word word = {*next, (int)MIN(strcspn(*next, ends), LONGEST_TEXT)};
    *next += word.length;
    return word;
}

static bool take(const char **next, const char *text) {
    *next += strspn(*next, BLANKS);
    const bool found = strncmp(*next, text, strlen(text)) == 0;
    *next += found ? strlen(text) : 0;
    return found;
}

static bool parse_position(const char **next, Test *test) {
    char *end = NULL;
    test->position = strtol(*next, &end, 10);
    *next = end;
    return test->position > 0;
}

static bool parse_test(const char **next, Test *test) {
    if (take(next, "@")) {
        test->attribute = take_until(next, "= ");
        const char *const quote = !take(next, "=")   ? ""
                                  : take(next, "'")  ? "'"
                                  : take(next, "\"") ? "\""
                                                     : "";
        test->value = take_until(next, quote);
        return quote[0] != '\0' && take(next, quote) && take(next, "]");
    }
    if (strncmp(*next, "self::", strlen("self::")) == 0) {
        test->value = take_until(next, "]");
        return take(next, "]");
    }
    return parse_position(next, test) && take(next, "]");
}

/* Also xpointer(PATH), and element(/1/2), which counts the children. */
static bool parse_path(const char *next, Search *search) {
    const bool counts = take(&next, "element(");
    const bool is_wrapped = counts || take(&next, "xpointer(");
    while (search->step_count < MAX_STEPS && take(&next, "/")) {
        Step *const step = &search->steps[search->step_count++];
        step->at_any_depth = take(&next, "/");
        step->name = counts ? word_from("*") : take_until(&next, "/[)" BLANKS);
        if (counts && !parse_position(&next, &step->tests[step->test_count++])) {
            return false;
        }
        while (step->test_count < MAX_TESTS && take(&next, "[")) {
            if (!parse_test(&next, &step->tests[step->test_count++])) {
                return false;
            }
        }
    }
    return search->step_count > 0 && take(&next, ")") == is_wrapped &&
           next[strspn(next, BLANKS)] == '\0';
}

static bool is_exactly(Word word, const char *text) {
    return strncmp(text, word.chars, word.length) == 0 && text[word.length] == '\0';
}

/* `seen` counts the siblings that have come as far as this test. */
static bool passes(const XdmfNode *node, const Test *test, long *seen) {
    if (test->position > 0) {
        return ++*seen == test->position;
    }
    for (const char **pair = node->attributes; test->attribute.chars != NULL && *pair != NULL;
         pair += 2) {
        if (is_exactly(test->attribute, pair[0])) {
            return is_exactly(test->value, pair[1]);
        }
    }
    for (const char *next = test->value.chars;
         test->attribute.chars == NULL && take(&next, "self::"); take(&next, "or")) {
        if (is_exactly(take_until(&next, "]" BLANKS), node->name)) {
            return true;
        }
    }
    return false;
}

static Status add_node(Pool *pool, XdmfNodes *nodes, const XdmfNode *node, Error *error) {
    RESERVE(pool, nodes->items, nodes->capacity, nodes->count + 1);
    nodes->items[nodes->count++] = node;
    return CAIRN_OK;
}

static Status search_below(Pool *pool, Search *search, const XdmfNode *node, int index,
                           Error *error) {
    if (index == search->step_count) {
        return add_node(pool, &search->found, node, error);
    }
    const Step *const step = &search->steps[index];
    long seen[MAX_TESTS] = {0};
    for (const XdmfNode *child = node->first_child; child != NULL; child = child->next) {
        TRY(xdmf_spend(search->document, search->source, BYTES_A_VISIT, error));
        bool matches = word_is(step->name, "*") || word_is(step->name, child->name);
        for (int i = 0; matches && i < step->test_count; i++) {
            matches = passes(child, &step->tests[i], &seen[i]);
        }
        if (matches) {
            TRY(search_below(pool, search, child, index + 1, error));
        }
        if (step->at_any_depth) {
            TRY(search_below(pool, search, child, index, error));
        }
    }
    return CAIRN_OK;
}

/* Adds the node, or what it stands for, if that has the name. */
static Status resolve(XdmfDocument *document, const XdmfNode *node, const char *name, int links,
                      XdmfNodes *nodes, Error *error) {
    TRY(xdmf_spend(document, node, BYTES_A_VISIT, error));
    const char *const colon = strchr(node->name, ':');
    const bool includes = colon != NULL && strcmp(colon, ":include") == 0;
    if (!includes && !word_is(word_from(node->name), name)) {
        return CAIRN_OK;
    }
    const Word pointer = xdmf_attribute(node, includes ? "xpointer" : "Reference", NULL, "");
    if (!includes && pointer.length == 0) {
        return add_node(document->pool, nodes, node, error);
    }
    const Word other_file = xdmf_attribute(node, "href", NULL, "");
    SCAN_REQUIRE(&node->content, other_file.length == 0,
                 "'%s' is not included, since only parts of the same file are; give that file "
                 "itself",
                 word_excerpt(other_file).chars);
    SCAN_REQUIRE(&node->content, links < MAX_LINKS, "the references go round in a circle");
    SCRATCH_POOL(scratch);
    const Word path = word_is(pointer, "XML") ? xdmf_text(node) : pointer;
    Search search = {.document = document, .source = node};
    SCAN_REQUIRE(&node->content, parse_path(path.chars, &search),
                 "the path '%s' is not of a form that Cairn knows", word_excerpt(path).chars);
    TRY(search_below(&scratch, &search, &document->top, 0, error));
    SCAN_REQUIRE(&node->content, search.found.count > 0, "the path '%s' leads to nothing",
                 word_excerpt(path).chars);
    for (Offset i = 0; i < (includes ? search.found.count : 1); i++) {
        TRY(resolve(document, search.found.items[i], name, links + 1, nodes, error));
    }
    return CAIRN_OK;
}

Status xdmf_children(XdmfDocument *document, const XdmfNode *node, const char *name,
                     XdmfNodes *children, Error *error) {
    *children = (XdmfNodes){0};
    for (const XdmfNode *child = node->first_child; child != NULL; child = child->next) {
        TRY(resolve(document, child, name, 0, children, error));
    }
    return CAIRN_OK;
}
