/* How well shaped the agglomerates of one level are. docs/agglomerate.md defines the measures. */
#ifndef CAIRN_AGGLOM_SHAPE_QUALITY_H
#define CAIRN_AGGLOM_SHAPE_QUALITY_H

#include "agglom/partition/cell_graph.h"

typedef enum {
    MEASURE_CELLS,
    MEASURE_BALANCE,
    MEASURE_DIAMETER,
    MEASURE_UNIFORMITY,
    MEASURE_COMPACTNESS,
    MEASURE_INSCRIBED,
    MEASURE_BOX_FILL,
    MEASURE_NEIGHBOURS,
    MEASURE_COUNT
} Measure;

typedef struct {
    double minimum;
    double mean;
    double maximum;
} Spread;

typedef struct {
    Spread of[MEASURE_COUNT];
    Offset edge_cut; /* the facets between different agglomerates */
} Quality;

Status quality_measure(const CellGraph *cells, const Aggregates *parts, Quality *quality,
                       Error *error);

#endif
