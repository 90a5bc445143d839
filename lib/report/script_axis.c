#include "report/script_axis.h"

#include "report/escape.h"

#include <math.h>
#include <stdlib.h>

double round_step(double least) {
    const double power = pow(10, floor(log10(least)));
    return power * (least <= power ? 1 : least <= 2 * power ? 2 : least <= 5 * power ? 5 : 10);
}

/* gnuplot's own superscripts need its enhanced mode, which would read markup into users' names. */
static Status write_raised(Text *script, int number, Error *error) {
    static const char *const digits[] = {"⁰", "¹", "²", "³", "⁴", "⁵", "⁶", "⁷", "⁸", "⁹"};
    WRITE(script, "%s", number < 0 ? "⁻" : "");
    if (abs(number) >= 10) {
        TRY(write_raised(script, abs(number) / 10, error));
    }
    return text_append(script, error, "%s", digits[abs(number) % 10]);
}

static Status write_tic(Text *script, int factor, int exponent, bool in_full, Error *error) {
    if (in_full) {
        WRITE(script, "\"%g", factor * pow(10, exponent));
    } else {
        WRITE(script, factor > 1 ? "\"%d×10" : "\"10", factor);
        TRY(write_raised(script, exponent, error));
    }
    return text_append(script, error, "\" %de%d", factor, exponent);
}

static Status write_logarithmic_tics(Text *script, Range range, Error *error) {
    static const int factors[] = {1, 2, 5, 3, 7};
    const int first = (int)floor(log10(range.low));
    const int last = (int)ceil(log10(range.high));
    const int stride = 1 + (last - first) / 9;
    const double ratio = range.high / range.low;
    const int per_decade = ratio < 10 ? COUNT_OF(factors) : ratio < 150 ? 3 : 1;
    const char *separator = "(";
    for (int exponent = first - (first % stride + stride) % stride; exponent <= last;
         exponent += stride) {
        for (int i = 0; i < per_decade; i++) {
            WRITE(script, "%s", separator);
            TRY(write_tic(script, factors[i], exponent, first >= -3 && last <= 4, error));
            separator = ", ";
        }
    }
    return text_append(script, error, ")\n");
}

Status script_write_axis(Text *script, char letter, Axis axis, Range range, Error *error) {
    WRITE(script, "set %clabel ", letter);
    TRY(escape_gnuplot(script, axis.label, error));
    WRITE(script, " offset %s\n", letter == 'x' ? "0,0.4" : "1,0");
    if (axis.logarithmic) {
        range.high = fmin(fmax(range.high, 1e-280), 1e280);
        range.low = fmin(fmax(range.low, 1e-280), range.high);
        const double room = fmax(pow(range.high / 2, 0.05) / pow(range.low / 2, 0.05),
                                 sqrt(3 * range.low / range.high));
        range = (Range){range.low / room, range.high * room};
        WRITE(script, "set logscale %c\nset %crange [%.6e:%.6e]\nset %ctics ", letter, letter,
              range.low, range.high, letter);
        return write_logarithmic_tics(script, range, error);
    }
    const double span = range.high > range.low ? range.high - range.low : 1;
    const bool is_whole = range.low == round(range.low) && range.high == round(range.high);
    const double step = round_step(span / 6);
    return text_append(script, error, "set %crange [%.15e:%.15e]\nset %ctics %g\n", letter,
                       range.low - (range.low != 0 || letter == 'x' ? 0.04 * span : 0),
                       range.high + 0.06 * span, letter,
                       is_whole && (span > 1 || range.low != 0) ? fmax(step, 1) : step);
}
