#include "mesh/tags.h"

#include "core/text.h"

#include <stdlib.h>
#include <string.h>

/* A set is its smallest tag and the set of the rest. */
typedef struct {
    int tag;
    Index rest;
} TagSet;

typedef struct {
    int dim;
    int tag;
    char *name;
} TagName;

struct TagSets {
    Pool *pool;
    TagSet *items;
    Index count;
    Offset capacity;
    Index *table; /* open addressing; NO_TAGS marks a free place */
    Offset table_size;
    TagName *names;
    Index name_count;
    Offset name_capacity;
};

Status tag_sets_create(Pool *pool, TagSets **sets, Error *error) {
    ALLOCATE(pool, *sets, 1);
    **sets = (TagSets){.pool = pool, .count = 1, .capacity = 1, .table_size = 64};
    ALLOCATE_ZEROED(pool, (*sets)->items, 1);
    ALLOCATE_ZEROED(pool, (*sets)->table, (*sets)->table_size);
    return CAIRN_OK;
}

static Index *table_place(const TagSets *sets, TagSet set) {
    const uint64_t word = (uint64_t)set.rest << 32 | (uint32_t)set.tag;
    for (uint64_t at = word * 0x9E3779B97F4A7C15U >> 32;; at++) {
        Index *const place = &sets->table[at & (uint64_t)(sets->table_size - 1)];
        if (*place == NO_TAGS || memcmp(&sets->items[*place], &set, sizeof set) == 0) {
            return place;
        }
    }
}

static Status find_or_store(TagSets *sets, TagSet set, Index *number, Error *error) {
    Index *const place = table_place(sets, set);
    if (*place != NO_TAGS) {
        *number = *place;
        return CAIRN_OK;
    }
    RESERVE(sets->pool, sets->items, sets->capacity, sets->count + 1);
    sets->items[sets->count] = set;
    *number = *place = sets->count++;
    if (sets->count > sets->table_size / 2) {
        Index *const old = sets->table;
        ALLOCATE_ZEROED(sets->pool, sets->table, 4 * sets->table_size);
        sets->table_size *= 4;
        pool_free(sets->pool, old);
        for (Index i = 1; i < sets->count; i++) {
            *table_place(sets, sets->items[i]) = i;
        }
    }
    return CAIRN_OK;
}

static Status add_tag(TagSets *sets, Index *set, int tag, Error *error) {
    enum { MOST_TAGS = 256 };
    int smaller[MOST_TAGS];
    int smaller_count = 0;
    int size = 0;
    Index rest = *set;
    for (Index at = *set; at != NO_TAGS; at = sets->items[at].rest, size++) {
        if (sets->items[at].tag == tag) {
            return CAIRN_OK;
        }
        if (sets->items[at].tag < tag) {
            smaller[smaller_count++] = sets->items[at].tag;
            rest = sets->items[at].rest;
        }
    }
    REQUIRE(size < MOST_TAGS, CAIRN_ERROR_INPUT, "an element has more than %d tags", MOST_TAGS);
    TRY(find_or_store(sets, (TagSet){tag, rest}, set, error));
    while (smaller_count > 0) {
        TRY(find_or_store(sets, (TagSet){smaller[--smaller_count], *set}, set, error));
    }
    return CAIRN_OK;
}

Status tag_sets_add(TagSets *sets, Index *set, const int *tags, int count, Error *error) {
    for (int k = count - 1; k >= 0; k--) {
        TRY(add_tag(sets, set, tags[k], error));
    }
    return CAIRN_OK;
}

Status tag_sets_unite(TagSets *sets, Index *set, Index other, Error *error) {
    for (; other != NO_TAGS; other = sets->items[other].rest) {
        TRY(add_tag(sets, set, sets->items[other].tag, error));
    }
    return CAIRN_OK;
}

Status tag_sets_name(TagSets *sets, int dim, int tag, const char *name, Error *error) {
    RESERVE(sets->pool, sets->names, sets->name_capacity, sets->name_count + 1);
    TagName *const entry = &sets->names[sets->name_count];
    *entry = (TagName){dim, tag, NULL};
    TRY(text_copy(sets->pool, name, strlen(name), &entry->name, error));
    sets->name_count++;
    return CAIRN_OK;
}

static int compare_sets(const void *a, const void *b, void *context) {
    const TagSet *const items = context;
    Index left = *(const Index *)a;
    Index right = *(const Index *)b;
    for (; left != NO_TAGS && right != NO_TAGS;
         left = items[left].rest, right = items[right].rest) {
        if (items[left].tag != items[right].tag) {
            return items[left].tag < items[right].tag ? -1 : 1;
        }
    }
    return (left != NO_TAGS) - (right != NO_TAGS);
}

static int compare_tags(const void *a, const void *b) {
    const TagName *const left = a;
    const TagName *const right = b;
    return left->dim != right->dim ? left->dim - right->dim
                                   : (left->tag > right->tag) - (left->tag < right->tag);
}

static int compare_names(const void *a, const void *b) {
    const int by_tag = compare_tags(a, b);
    return by_tag != 0 ? by_tag : strcmp(((const TagName *)a)->name, ((const TagName *)b)->name);
}

/* Adds a label for each name of the tag, or one without a name. The names must be sorted. */
static Status add_labels(Pool *pool, const TagSets *sets, TagName key, Index member,
                         TagMembers *members, Offset *capacity, Error *error) {
    const TagName *name = sets->name_count > 0 ? bsearch(&key, sets->names, sets->name_count,
                                                         sizeof key, compare_tags)
                                               : NULL;
    while (name != NULL && name > sets->names && compare_tags(name - 1, &key) == 0) {
        name--;
    }
    do {
        char *copy = NULL;
        if (name != NULL) {
            TRY(text_copy(pool, name->name, strlen(name->name), &copy, error));
        }
        RESERVE(pool, members->labels, *capacity, members->label_count + 1);
        members->labels[members->label_count++] = (MeshLabel){member, key.tag, copy};
    } while (name != NULL && ++name < sets->names + sets->name_count &&
             compare_tags(name, &key) == 0);
    return CAIRN_OK;
}

Status tag_sets_to_members(Pool *pool, TagSets *sets, int dim, Index *items, Index item_count,
                           TagMembers *members, Error *error) {
    SCRATCH_POOL(scratch);
    Index *member_of = NULL;
    Index *used = NULL;
    ALLOCATE_ZEROED(&scratch, member_of, sets->count);
    ALLOCATE(&scratch, used, sets->count);
    *members = (TagMembers){0};
    for (Index i = 0; i < item_count; i++) {
        if (member_of[items[i]] == 0) {
            member_of[items[i]] = 1;
            used[members->count++] = items[i];
        }
    }
    qsort_r(used, members->count, sizeof *used, compare_sets, sets->items);
    if (sets->name_count > 0) {
        qsort(sets->names, sets->name_count, sizeof *sets->names, compare_names);
    }
    Offset capacity = 0;
    for (Index member = 0; member < members->count; member++) {
        member_of[used[member]] = member;
        for (Index set = used[member]; set != NO_TAGS; set = sets->items[set].rest) {
            const TagName key = {dim, sets->items[set].tag, NULL};
            TRY(add_labels(pool, sets, key, member, members, &capacity, error));
        }
    }
    for (Index i = 0; i < item_count; i++) {
        items[i] = member_of[items[i]];
    }
    return CAIRN_OK;
}
