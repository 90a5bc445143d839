#include "print/print_fluxes.h"

#include "print/print.h"

#include <math.h>
#include <stdio.h>

enum { MOST_LINES = 24, INDENT = 24 };

/* An error above this share of the largest flux is pointed out. */
static const double notable_error = 1e-5;

void print_fluxes(const CairnRecord *record) {
    const CairnRecord *const fluxes = cairn_record_object(record, "fluxes");
    if (fluxes == NULL || cairn_record_field(fluxes, 0) == NULL) {
        return;
    }
    printf("\nfluxes (kappa grad u . n, with n pointing outwards)\n");
    double largest = 0;
    int count = 0;
    for (const char *name = NULL; (name = cairn_record_field(fluxes, count)) != NULL; count++) {
        const double flux = cairn_record_real(fluxes, name);
        char text[32];
        snprintf(text, sizeof text, "%.9g", flux);
        largest = fmax(largest, fabs(flux));
        if (count < MOST_LINES) {
            print_entry(name, text, INDENT);
        }
    }
    if (count > MOST_LINES) {
        printf("  and %d more, which --format json lists\n", count - MOST_LINES);
    }
    const double conductivity = cairn_record_real(record, "effective_conductivity");
    if (!isnan(conductivity)) {
        printf("%-*s%.10g\n", INDENT, "effective conductivity", conductivity);
    }
    const double error = cairn_record_real(record, "flux_error");
    if (error > notable_error * largest) {
        printf("%-*sabout %.0e; a lower --rtol may help\n", INDENT, "their error", error);
    }
}
