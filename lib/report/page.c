#include "report/page.h"

#include "report/escape.h"

#include <math.h>
#include <string.h>

enum { MOST_LISTED = 4 };

/* The different values that a text field has, as "a, b and 3 more". */
static Status list_values(Entries entries, const char *object, const char *field, Text *list,
                          Error *error) {
    SCRATCH_POOL(scratch);
    Groups values = {.pool = &scratch};
    for (int i = 0; i < entries.count; i++) {
        const json_t *const record = entries.items[i].record;
        const char *const value = json_string_value(
            json_object_get(object != NULL ? json_object_get(record, object) : record, field));
        if (value != NULL && *value != '\0') {
            TRY(groups_add(&values, value, i, NULL, error));
        }
    }
    for (int i = 0; i < MIN(values.count, MOST_LISTED); i++) {
        WRITE(list, "%s%s", i > 0 ? "; " : "", values.items[i].key);
    }
    if (values.count > MOST_LISTED) {
        WRITE(list, " and %d more", values.count - MOST_LISTED);
    }
    return CAIRN_OK;
}

static Status choose_title(const Page *page, Text *title, Error *error) {
    if (page->title != NULL) {
        return text_append(title, error, "%s", page->title);
    }
    static const char *const fields[] = {"title", "study", "problem"};
    for (int i = 0; i < COUNT_OF(fields) && title->length == 0; i++) {
        TRY(list_values(page->entries, NULL, fields[i], title, error));
    }
    return text_append(title, error, "%s", title->length == 0 ? "Results" : "");
}

static Status write_single_verdict(const Race *race, Text *html, Error *error) {
    const Entry *const second = race_runner_up(race);
    const double lead = finishing_time(second) / finishing_time(race->ranked[0]);
    TRY(html_wrap(html, "<span class=\"winner\">", race->ranked[0]->method, "</span>", error));
    if (race_is_tied(race)) {
        TRY(html_wrap(html, " and <span class=\"winner\">", second->method, "</span>", error));
        return text_append(html, error, " tie: a lead of %.2f× is within the spread.", lead);
    }
    WRITE(html, " is the fastest, %.2f× as fast as ", lead);
    return html_wrap(html, "", second->method, ".", error);
}

static Status write_tally(const Groups *wins, int contested, int ties, Text *html, Error *error) {
    if (wins->count == 0) {
        return text_append(html, error, "All %d races are ties.", contested);
    }
    int best = 0;
    for (int i = 0; i < wins->count; i++) {
        best = wins->items[i].count > wins->items[best].count ? i : best;
    }
    TRY(html_wrap(html, "<span class=\"winner\">", wins->items[best].key, "</span>", error));
    WRITE(html, " is the fastest in %d of %d races", wins->items[best].count, contested);
    for (int i = 0; i < wins->count && wins->count <= MOST_LISTED; i++) {
        if (i != best) {
            TRY(html_wrap(html, "; ", wins->items[i].key, "", error));
            WRITE(html, " in %d", wins->items[i].count);
        }
    }
    return text_append(html, error, ties > 0 ? "; a tie in %d." : ".", ties);
}

/* Only a problem that two methods solved is a race, and a tie is nobody's win. */
static Status write_verdict(Races races, Text *html, Error *error) {
    SCRATCH_POOL(scratch);
    Groups wins = {.pool = &scratch};
    const Race *last = NULL;
    int contested = 0;
    int ties = 0;
    for (int i = 0; i < races.count; i++) {
        if (race_runner_up(&races.items[i]) == NULL) {
            continue;
        }
        last = &races.items[i];
        contested++;
        if (race_is_tied(last)) {
            ties++;
        } else {
            TRY(groups_add(&wins, last->ranked[0]->method, i, NULL, error));
        }
    }
    if (last == NULL) {
        return CAIRN_OK;
    }
    WRITE(html, "<p class=\"verdict\">");
    TRY(contested == 1 ? write_single_verdict(last, html, error)
                       : write_tally(&wins, contested, ties, html, error));
    return text_append(html, error, "</p>\n");
}

static bool has_contests(Races races) {
    for (int i = 0; i < races.count; i++) {
        if (races.items[i].starters > 1) {
            return true;
        }
    }
    return false;
}

static bool is_drawn(const Topic *topic) {
    for (int i = 0; i < topic->count; i++) {
        if (topic->charts[i].svg != NULL) {
            return true;
        }
    }
    return false;
}

static Status write_header(const Page *page, Text *html, Error *error) {
    TRY(write_verdict(page->races, html, error));
    const int unsolved = entries_unsolved(page->entries);
    WRITE(html, "<p class=\"note\">%d run%s on %d problem%s", page->entries.count,
          page->entries.count == 1 ? "" : "s", page->races.count,
          page->races.count == 1 ? "" : "s");
    WRITE(html, unsolved > 0 ? "; %d not solved.</p>\n<nav>" : ".</p>\n<nav>", unsolved);
    WRITE(html, "%s%s", has_contests(page->races) ? "<a href=\"#winners\">Winners</a>" : "",
          page->pivot != NULL ? "<a href=\"#pivot\">Pivot table</a>" : "");
    for (int i = 0; i < page->gallery->count; i++) {
        const Topic *const topic = &page->gallery->topics[i];
        if (is_drawn(topic)) {
            WRITE(html, "<a href=\"#%s\">", topic->name);
            TRY(html_wrap(html, "", topic->heading, "</a>", error));
        }
    }
    WRITE(html, "%s<a href=\"#runs\">All runs</a></nav>\n",
          unsolved > 0 ? "<a href=\"#unsolved\">Not solved</a>" : "");
    if (page->hint != NULL) {
        TRY(html_wrap(html, "<p class=\"hint\">", page->hint, "</p>\n", error));
    }
    return text_append(html, error, "</header>\n");
}

/* As an image, an SVG can run no script and its ids cannot clash with those of another. */
static Status write_data_address(const char *svg, Text *html, Error *error) {
    WRITE(html, "data:image/svg+xml,");
    while (*svg != '\0') {
        const size_t plain = strcspn(svg, "\"%#&<>\t\r\n");
        WRITE(html, "%.*s", (int)plain, svg);
        svg += plain;
        const size_t blank = strspn(svg, "\t\r\n");
        if (blank > 0) {
            WRITE(html, " ");
            svg += blank;
        } else if (*svg != '\0') {
            WRITE(html, "%%%02X", (unsigned)*svg++);
        }
    }
    return CAIRN_OK;
}

static Status write_figure(const Topic *topic, int index, Text *html, Error *error) {
    const Chart *const chart = &topic->charts[index];
    WRITE(html, "<figure title=\"%s-%d\">", topic->name, index + 1);
    TRY(html_wrap(html, "<figcaption>", chart->title, "</figcaption>", error));
    TRY(html_wrap(html, "<img alt=\"", topic->heading, "\" src=\"", error));
    TRY(write_data_address(chart->svg, html, error));
    WRITE(html, "\">");
    if (chart->note != NULL) {
        TRY(html_wrap(html, "<p class=\"note\">", chart->note, "</p>", error));
    }
    return text_append(html, error, "</figure>\n");
}

/* Topics with a single figure stand side by side. */
static Status write_topic(const Topic *topic, Text *html, Error *error) {
    WRITE(html, "<section id=\"%s\"%s>", topic->name,
          topic->count > 2    ? " class=\"wide\""
          : topic->count == 2 ? " class=\"wide pair\""
                              : "");
    TRY(html_wrap(html, "<h2>", topic->heading, "</h2>\n<div class=\"figures\">\n", error));
    for (int i = 0; i < topic->count; i++) {
        if (topic->charts[i].svg != NULL) {
            TRY(write_figure(topic, i, html, error));
        }
    }
    WRITE(html, "</div>\n");
    if (topic->count < topic->available) {
        WRITE(html,
              "<p class=\"note\">%d of %d figures; <code>--max-figures</code> gives more.</p>\n",
              topic->count, topic->available);
    }
    return text_append(html, error, "</section>\n");
}

static Status write_sections(const Page *page, Text *html, Error *error) {
    if (has_contests(page->races)) {
        WRITE(html, "<section id=\"winners\"><h2>Winners</h2>\n<p class=\"note\">By setup + solve "
                    "time. The lead is the runner-up's time over the winner's; one within "
                    "the spread of the times is a tie. Click a heading to sort.</p>\n");
        TRY(page_write_winners(page->races, html, error));
        WRITE(html, "</section>\n");
    }
    if (page->pivot != NULL) {
        TRY(html_wrap(html, "<section id=\"pivot\"><h2>Pivot table of ", page->pivot_value,
                      "</h2>\n", error));
        TRY(page_write_pivot(page->pivot, page->digits, html, error));
        WRITE(html, "</section>\n");
    }
    WRITE(html, "<div class=\"topics\">\n");
    for (int i = 0; i < page->gallery->count; i++) {
        if (is_drawn(&page->gallery->topics[i])) {
            TRY(write_topic(&page->gallery->topics[i], html, error));
        }
    }
    WRITE(html, "</div>\n");
    if (entries_unsolved(page->entries) > 0) {
        WRITE(html, "<section id=\"unsolved\"><h2>Not solved</h2>\n");
        TRY(page_write_failures(page->entries, html, error));
        WRITE(html, "</section>\n");
    }
    WRITE(html, "<section id=\"runs\"><h2>All runs</h2>\n<p class=\"note\">Point at a row for the "
                "settings that repeat it.</p>\n");
    TRY(page_write_runs(page->races, html, error));
    return text_append(html, error, "</section>\n");
}

static Status write_footer(Entries entries, Text *html, Error *error) {
    static const struct {
        const char *label;
        const char *object;
        const char *field;
    } facts[] = {{"Study: ", NULL, "study"},
                 {"Processor: ", NULL, "cpu"},
                 {"Cairn ", "versions", "cairn"},
                 {"hypre ", "versions", "hypre"},
                 {"CHOLMOD ", "versions", "cholmod"}};
    SCRATCH_POOL(scratch);
    WRITE(html, "<footer>");
    for (int i = 0; i < COUNT_OF(facts); i++) {
        Text list = {.pool = &scratch};
        TRY(list_values(entries, facts[i].object, facts[i].field, &list, error));
        if (list.length > 0) {
            TRY(html_wrap(html, facts[i].label, list.chars, ". ", error));
        }
    }
    return text_append(html, error, "Times are in seconds, without assembly.</footer>\n");
}

Status page_write(const Page *page, Text *html, Error *error) {
    SCRATCH_POOL(scratch);
    Text title = {.pool = &scratch};
    TRY(choose_title(page, &title, error));
    TRY(page_begin("Cairn report", title.chars, html, error));
    TRY(write_header(page, html, error));
    WRITE(html, "<main>\n");
    TRY(write_sections(page, html, error));
    WRITE(html, "</main>\n");
    TRY(write_footer(page->entries, html, error));
    return page_end(html, error);
}
