#include "report/script.h"

#include "report/escape.h"
#include "report/script_axis.h"

#include <math.h>
#include <string.h>

/* In SVG pixels. A PDF has the same proportions, and is as wide as one column of a paper. */
enum {
    WIDTH = 460,
    PLOT_HEIGHT = 310,
    ROW_HEIGHT = 24,
    TALL_ROW_HEIGHT = 38,
    KEY_ROW_HEIGHT = 20,
    CHARACTER_WIDTH = 8,
    PIXELS_PER_INCH = 130
};

/* In characters. */
enum { LONGEST_ROW_NAME = 18, LONGEST_LINE_NAME = 50, KEY_WIDTH = 60, KEY_SAMPLE = 7 };

/* For colour-blind readers: Okabe and Ito's palette without its faint yellow, then from Tol's. */
static const char *const colours[MOST_LINES] = {"#0072B2", "#D55E00", "#009E73", "#E69F00",
                                                "#CC79A7", "#56B4E9", "#000000", "#882255",
                                                "#999933", "#888888", "#332288", "#663333"};
static const char failure_colour[] = "#A32A15";

/* gnuplot's filled and open circles, squares, triangles and diamonds; the cross means failure. */
static const int marks[MOST_LINES] = {7, 5, 9, 13, 11, 6, 4, 8, 12, 10, 15, 14};

static bool is_continuation(char byte) {
    return (byte & 0xC0) == 0x80;
}

/* A long name loses its middle, since it is often the end that sets it apart. */
static Status write_name(Text *script, const char *name, int longest, Error *error) {
    SCRATCH_POOL(scratch);
    Text shown = {.pool = &scratch};
    if (strlen(name) <= (size_t)longest) {
        return escape_gnuplot(script, name, error);
    }
    int head = longest / 2 - 1;
    const char *tail = name + strlen(name) - longest / 2;
    while (is_continuation(name[head]) && head > 0) {
        head--;
    }
    while (is_continuation(*tail)) {
        tail++;
    }
    WRITE(&shown, "%.*s…%s", head, name, tail);
    return escape_gnuplot(script, shown.chars, error);
}

static int longest_name(const Chart *chart, int limit) {
    size_t longest = 0;
    for (int i = 0; i < chart->count; i++) {
        longest = MAX(longest, strlen(chart->series[i].name));
    }
    return (int)MIN(longest, (size_t)limit);
}

/* Long names would leave no room beside them. */
static bool has_names_above(const Chart *chart) {
    return longest_name(chart, LONGEST_LINE_NAME) > LONGEST_ROW_NAME;
}

static int key_columns(const Chart *chart) {
    const int fitting = KEY_WIDTH / (longest_name(chart, LONGEST_LINE_NAME) + KEY_SAMPLE);
    return MAX(1, MIN(fitting, chart->count));
}

static int key_rows(const Chart *chart) {
    return (chart->count + key_columns(chart) - 1) / key_columns(chart);
}

static int height_of(const Chart *chart) {
    return chart_has_rows(chart)
               ? 80 + (has_names_above(chart) ? TALL_ROW_HEIGHT : ROW_HEIGHT) * chart->count
               : PLOT_HEIGHT + KEY_ROW_HEIGHT * key_rows(chart);
}

static Range widen(Range range, double value) {
    return (Range){fmin(range.low, value), fmax(range.high, value)};
}

static void find_ranges(const Chart *chart, Range *x, Range *y) {
    *x = *y = (Range){INFINITY, -INFINITY};
    for (const Series *line = chart->series; line < chart->series + chart->count; line++) {
        for (const Point *point = line->points; point < line->points + line->count; point++) {
            *x = widen(*x, point->x);
            *y = widen(*y, point->y);
        }
    }
    /* No value may have been one that can be drawn. */
    *x = x->low <= x->high ? *x : (Range){1, 1};
    *y = y->low <= y->high ? *y : (Range){1, 1};
}

static Status write_line_data(const Chart *chart, Text *script, Error *error) {
    for (int i = 0; i < chart->count; i++) {
        const Series *const line = &chart->series[i];
        WRITE(script, "$line%d << END\n", i + 1);
        for (const Point *point = line->points; point < line->points + line->count; point++) {
            WRITE(script, point->failure != NULL ? "%.9g NaN\n" : "%.9g %.9g\n", point->x,
                  point->y);
        }
        WRITE(script, "END\n");
    }
    return CAIRN_OK;
}

/* A cross above the plot, in the colour of the line that has a gap there. */
static Status write_crosses(const Chart *chart, Text *script, Error *error) {
    int row = 0;
    for (const Series *line = chart->series; line < chart->series + chart->count; line++) {
        bool any = false;
        for (const Point *point = line->points; point < line->points + line->count; point++) {
            if (point->failure != NULL) {
                any = true;
                WRITE(script,
                      "set label \"×\" at first %.9e, graph %g center font \",18\" tc \"%s\"\n",
                      point->x, 1.04 + 0.05 * (row % 3), colours[line->style % COUNT_OF(colours)]);
            }
        }
        row += any;
    }
    WRITE(script, "set tmargin %g\n", 0.8 + 0.6 * MIN(row, 3));
    if (row > 0) {
        WRITE(script, "set label \"unsolved\" at graph -0.01, graph 1.04 right font \",10\"\n");
    }
    return CAIRN_OK;
}

static Status write_lines(const Chart *chart, Text *script, Error *error) {
    Range x;
    Range y;
    find_ranges(chart, &x, &y);
    x.high = chart->kind == CHART_HISTORIES ? fmin(x.high, chart->last_x) : x.high;
    y.low = chart->y.logarithmic ? y.low : 0;
    TRY(write_line_data(chart, script, error));
    TRY(script_write_axis(script, 'x', chart->x, x, error));
    TRY(script_write_axis(script, 'y', chart->y, y, error));
    TRY(write_crosses(chart, script, error));
    WRITE(script, "set border 3 back lc \"#555555\"\nset grid ytics lt 1 lc \"#E3E3E3\"\n");
    WRITE(script, "set lmargin 9\nset rmargin 2.5\nset bmargin at screen %g\n",
          (62.0 + KEY_ROW_HEIGHT * key_rows(chart)) / height_of(chart));
    WRITE(script,
          "set key at screen 0.5, screen 0.01 center bottom vertical maxrows %d Left reverse "
          "samplen 2\n",
          key_rows(chart));
    const int mark_interval = chart->kind == CHART_HISTORIES ? 1 + (int)(x.high / 20) : 1;
    for (int i = 0; i < chart->count; i++) {
        const int style = chart->series[i].style;
        WRITE(script,
              "%s $line%d using 1:2 with linespoints lw 1.8 dt %d pt %d ps size pi %d lc \"%s\" "
              "title ",
              i == 0 ? "plot" : ", \\\n    ", i + 1, 1 + style / COUNT_OF(colours),
              marks[style % MOST_LINES], mark_interval, colours[style % COUNT_OF(colours)]);
        TRY(write_name(script, chart->series[i].name, LONGEST_LINE_NAME, error));
    }
    return text_append(script, error, "\n");
}

/* Each row has a name, and a figure or a failure. */
static Status write_rows(const Chart *chart, Text *script, Error *error) {
    WRITE(script, "$rows << END\n");
    for (int i = 0; i < chart->count; i++) {
        const Point point = chart->series[i].points[0];
        if (point.failure == NULL) {
            WRITE(script, "%d %.9g %.9g\n", i, point.x, point.y);
        }
    }
    WRITE(script, "END\n");
    const bool above = has_names_above(chart);
    size_t longest_remark = 0;
    for (int i = 0; i < chart->count; i++) {
        const Series *const row = &chart->series[i];
        const char *const failure = row->points[0].failure;
        WRITE(script, "set label ");
        TRY(write_name(script, row->name, LONGEST_LINE_NAME, error));
        WRITE(script,
              above ? " at graph 0, first %g left\nset label "
                    : " at graph -0.02, first %g right\nset label ",
              above ? i - 0.42 : i);
        TRY(write_name(script, failure != NULL ? failure : row->remark, LONGEST_ROW_NAME, error));
        if (failure != NULL) {
            WRITE(script, " at graph 0.02, first %d textcolor \"%s\"\n", i,
                  strcmp(failure, "skipped") == 0 ? "#666666" : failure_colour);
        } else {
            WRITE(script, " at screen 0.99, first %d right\n", i);
            longest_remark = MAX(longest_remark, strlen(row->remark));
        }
    }
    WRITE(script, "set lmargin at screen %g\nset rmargin at screen %g\n",
          (16.0 + (above ? 0 : CHARACTER_WIDTH * longest_name(chart, LONGEST_ROW_NAME))) / WIDTH,
          1 - (14 + CHARACTER_WIDTH * (double)longest_remark) / WIDTH);
    return text_append(script, error,
                       "set tmargin 1.6\nset bmargin 2.8\nset yrange [%g:%g]\nunset ytics\n"
                       "set border 1 back lc \"#555555\"\nset grid xtics lt 1 lc \"#E3E3E3\"\n",
                       chart->count - (above ? 0.65 : 0.5), above ? -0.7 : -0.5);
}

static double bar_length(const Chart *chart, int row) {
    return chart->series[row].points[0].x + chart->series[row].points[0].y;
}

/* A bar far longer than the rest runs off the scale; its figure still stands beside it. */
static Status write_bars(const Chart *chart, Text *script, Error *error) {
    int finishers = 0; /* they come first, in order */
    while (finishers < chart->count && chart->series[finishers].points[0].failure == NULL) {
        finishers++;
    }
    const double end =
        fmin(bar_length(chart, finishers - 1), 6 * bar_length(chart, finishers / 2)) + 1e-12;
    TRY(write_rows(chart, script, error));
    WRITE(script, "half = %g\n", has_names_above(chart) ? 0.2 : 0.33);
    WRITE(script, "end = %.6e\nset xrange [0:end]\nset xtics %g\nset xlabel \"%s\" offset 0,0.4\n",
          end, round_step(end / 4), chart->x.label);
    for (int i = 0; i < chart->count; i++) {
        if (bar_length(chart, i) > end) {
            WRITE(script, "set label \"»\" at graph 0.99, first %d right front tc \"white\"\n", i);
        }
    }
    return text_append(
        script, error,
        "set key at graph 0.5, screen 0.99 center top maxrows 1 Left reverse samplen 1\n"
        "set style fill solid noborder\ncut(x) = x < end ? x : end\n"
        "plot $rows using (0):1:(0):(cut($2)):($1-half):($1+half) with boxxyerror lc \"%s\" "
        "title \"setup\", \\\n"
        "     $rows using (0):1:(cut($2)):(cut($2+$3)):($1-half):($1+half) with boxxyerror "
        "lc \"%s\" title \"solve\"\n",
        colours[3], colours[0]);
}

static Status write_spectra(const Chart *chart, Text *script, Error *error) {
    Range least;
    Range greatest;
    find_ranges(chart, &least, &greatest);
    TRY(write_rows(chart, script, error));
    TRY(script_write_axis(script, 'x', chart->x, widen(least, greatest.high), error));
    return text_append(script, error,
                       "unset key\nset style line 1 lw 3 pt 7 ps size lc \"%s\"\n"
                       "plot $rows using 2:1:($3-$2):(0) with vectors nohead ls 1, \\\n"
                       "     $rows using 2:1 with points ls 1, $rows using 3:1 with points ls 1\n",
                       colours[0]);
}

Status script_write(const Chart *chart, PictureFormat format, Text *script, Error *error) {
    const int height = height_of(chart);
    WRITE(script, "set encoding utf8\n");
    if (format == PICTURE_SVG) {
        WRITE(script,
              "set terminal svg size %d,%d noenhanced font \"Helvetica,13\" background \"white\"\n"
              "size = 0.9\n",
              WIDTH, height);
    } else {
        WRITE(script,
              "set terminal pdfcairo size %.2f,%.2f noenhanced font \"Helvetica,11\" lw 0.6\n"
              "size = 0.5\n",
              (double)WIDTH / PIXELS_PER_INCH, (double)height / PIXELS_PER_INCH);
    }
    WRITE(script, "set tics nomirror out scale 0.5 textcolor \"black\"\n");
    if (!chart_has_rows(chart)) {
        return write_lines(chart, script, error);
    }
    return (chart->kind == CHART_BARS ? write_bars : write_spectra)(chart, script, error);
}
