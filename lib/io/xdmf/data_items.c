#include "io/xdmf/data_items.h"

#include "io/name_map.h"

#include <math.h>

enum { BYTES_A_VALUE = 16 }; /* with what is made of it */

Status xdmf_count(const XdmfNode *node, Word value, Offset *product, Offset *last, Error *error) {
    const char *const end = value.chars + value.length;
    *product = *last = -1;
    for (const char *next = value.chars; (next += strspn(next, " ")) < end;) {
        double count = 0;
        next = number_parse(next, end, &count);
        const double so_far = *product < 0 ? 1 : (double)*product;
        SCAN_REQUIRE(&node->content,
                     next != NULL && count >= 0 && count == floor(count) &&
                         MAX(so_far, 1) * count <= (double)MAX_INPUT_BYTES,
                     "'%s' is no count, or is beyond the limit", word_excerpt(value).chars);
        *last = (Offset)count;
        *product = (Offset)(so_far * count);
    }
    return CAIRN_OK;
}

static Word format_of(const XdmfNode *node) {
    return xdmf_attribute(node, "Format", NULL, "XML");
}

int64_t data_item_key(const XdmfNode *node) {
    const NameMap exact = {.heeds_case = true};
    if (word_is(format_of(node), "XML")) {
        return name_map_key(&exact, node->content.item - node->content.file->bytes, word_from(""));
    }
    return name_map_key(&exact, name_map_key(&exact, 0, xdmf_attribute(node, "Seek", NULL, "")),
                        xdmf_text(node));
}

static Status read_text(XdmfDocument *document, const XdmfNode *node, StoredArray *array,
                        Error *error) {
    Scanner scanner = node->content;
    TRY(xdmf_spend(document, node, scanner.end - scanner.cursor, error));
    for (Offset capacity = 0; !scan_at_end(&scanner); array->count++) {
        RESERVE(document->pool, array->numbers, capacity, array->count + 1);
        TRY(scan_reals(&scanner, "a number", 1, &array->numbers[array->count], error));
    }
    return CAIRN_OK;
}

/* The files that the document names add to its room. One file can have many names, so each counts
 * once by its size. */
static Status find_file(DataItems *items, const XdmfNode *node, const char *name, InputFile *file,
                        Error *error) {
    XdmfDocument *const document = items->document;
    bool is_new = false;
    TRY(input_file_find_beside(document->pool, node->content.file->path, name, file, error));
    TRY(id_map_add(&items->file_sizes, file->size, &is_new, error));
    document->room += is_new ? input_inflation_limit(file->size) : 0;
    return CAIRN_OK;
}

/* In FILE:/PATH. NULL without a colon. */
static char *end_of_file_name(char *text) {
    char *const colon = strstr(text, ":/");
    return colon != NULL ? colon : strrchr(text, ':');
}

Status data_item_files(Pool *pool, const XdmfNode *node, TextList *paths, Error *error) {
    for (const XdmfNode *child = node->first_child; child != NULL; child = child->next) {
        TRY(data_item_files(pool, child, paths, error));
        if (word_is(format_of(child), "XML")) {
            continue;
        }
        const Word text = xdmf_text(child);
        char *name = NULL;
        InputFile file;
        TRY(text_copy(pool, text.chars, text.length, &name, error));
        char *const end = word_is(format_of(child), "HDF") ? end_of_file_name(name) : NULL;
        if (end != NULL) {
            *end = '\0';
        }
        /* A file that only later steps in time need may be absent. */
        const Status status =
            input_file_find_beside(pool, child->content.file->path, name, &file, error);
        TRY(status == CAIRN_ERROR_INPUT ? CAIRN_OK : status);
        bool is_new = status == CAIRN_OK;
        for (int i = 0; is_new && i < paths->count; i++) {
            is_new = strcmp(paths->items[i], file.path) != 0;
        }
        TRY(is_new ? text_list_add(pool, paths, file.path, error) : CAIRN_OK);
    }
    return CAIRN_OK;
}

/* One file is open at a time. */
static Status read_hdf5(DataItems *items, const XdmfNode *node, StoredArray *array, Error *error) {
    XdmfDocument *const document = items->document;
    const Word text = xdmf_text(node);
    char *file_name = NULL;
    TRY(text_copy(document->pool, text.chars, text.length, &file_name, error));
    char *name = end_of_file_name(file_name);
    REQUIRE(name != NULL, CAIRN_ERROR_INPUT, "'%s' is not FILE:/ARRAY", word_excerpt(text).chars);
    *name++ = '\0';
    InputFile file;
    TRY(find_file(items, node, file_name, &file, error));
    Status status = CAIRN_OK;
    if (items->store == NULL || strcmp(file.path, items->opened.path) != 0) {
        pool_release(&items->child);
        items->opened = file;
        status = array_store_open(&items->child, &hdf5_library, &file, &items->store, error);
    }
    if (status != CAIRN_OK ||
        array_store_read(document->pool, items->store, name, array, error) != CAIRN_OK) {
        return error_prefix(error, "%s", file.path);
    }
    REQUIRE(array->exists, CAIRN_ERROR_INPUT, "%s: the array '%.100s' is missing or corrupt",
            file.path, name);
    return CAIRN_OK;
}

static Status read_number_type(const XdmfNode *node, NumberType *type, Error *error) {
    const Word name = xdmf_attribute(node, "NumberType", "DataType", "Float");
    const Word precision = xdmf_attribute(node, "Precision", NULL, "4");
    const bool is_unsigned = word_starts_with(name, "U");
    const Word rest = {name.chars + is_unsigned, name.length - is_unsigned};
    type->kind = word_is(name, "Float") ? NUMBER_REAL
                 : is_unsigned          ? NUMBER_UNSIGNED
                                        : NUMBER_SIGNED;
    type->bytes = word_is(rest, "Char")    ? 1
                  : word_is(rest, "Short") ? 2
                  : precision.length == 1 && (word_is(rest, "Int") || type->kind == NUMBER_REAL)
                      ? precision.chars[0] - '0'
                      : 0;
    REQUIRE(type->bytes == 4 || type->bytes == 8 ||
                (type->kind != NUMBER_REAL && (type->bytes == 1 || type->bytes == 2)),
            CAIRN_ERROR_INPUT, "'%s' of precision '%s' is no type of number",
            word_excerpt(name).chars, word_excerpt(precision).chars);
    return CAIRN_OK;
}

static Status read_raw(DataItems *items, const XdmfNode *node, Offset start, Offset count,
                       StoredArray *array, Error *error) {
    SCRATCH_POOL(scratch);
    const Word text = xdmf_text(node);
    const Word order = xdmf_attribute(node, "Endian", NULL, "Native");
    char *name = NULL;
    NumberType type;
    InputFile file;
    TRY(read_number_type(node, &type, error));
    REQUIRE(word_is(xdmf_attribute(node, "Compression", NULL, "Raw"), "Raw") && count >= 0,
            CAIRN_ERROR_INPUT, "a raw array needs its Dimensions, and must not be compressed");
    TRY(text_copy(&scratch, text.chars, text.length, &name, error));
    TRY(find_file(items, node, name, &file, error));
    TRY(input_file_load_raw(&scratch, file.path, &file, error));
    REQUIRE(start + count * type.bytes <= file.size, CAIRN_ERROR_INPUT,
            "%s: the file is too short for %lld values: it is cut off", file.path,
            (long long)count);
    ALLOCATE(items->document->pool, array->numbers, count);
    const bool big_endian = word_is(order, "Native") ? HOST_IS_BIG_ENDIAN : word_is(order, "Big");
    for (; array->count < count; array->count++) {
        array->numbers[array->count] =
            number_decode(file.bytes + start + array->count * type.bytes, type, big_endian);
    }
    return CAIRN_OK;
}

Status data_item_read(DataItems *items, const XdmfNode *node, StoredArray *array, Error *error) {
    const Word kind = xdmf_attribute(node, "ItemType", "Type", "Uniform");
    const Word format = format_of(node);
    Offset count = 0;
    Offset width = 0;
    Offset start = 0;
    SCAN_REQUIRE(&node->content, word_is(kind, "Uniform"),
                 "an array of the type '%s' is not read; save the mesh again, as ParaView can",
                 word_excerpt(kind).chars);
    TRY(xdmf_count(node, xdmf_attribute(node, "Seek", NULL, "0"), &start, &width, error));
    TRY(xdmf_count(node, xdmf_attribute(node, "Dimensions", NULL, ""), &count, &width, error));
    *array = (StoredArray){0};
    if (word_is(format, "XML")) {
        TRY(read_text(items->document, node, array, error));
    } else if ((word_is(format, "HDF") ? read_hdf5(items, node, array, error)
                : word_is(format, "Binary")
                    ? read_raw(items, node, MAX(start, 0), count, array, error)
                    : FAIL(CAIRN_ERROR_INPUT, "the format '%s' is not XML, HDF or Binary",
                           word_excerpt(format).chars)) != CAIRN_OK) {
        return scan_locate(&node->content, error);
    }
    SCAN_REQUIRE(&node->content, count < 0 || count == array->count,
                 "%lld values are declared, but the array has %lld", (long long)count,
                 (long long)array->count);
    array->width = width >= 0 ? width : array->width;
    return xdmf_spend(items->document, node, BYTES_A_VALUE * array->count, error);
}
