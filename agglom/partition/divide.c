#include "agglom/partition/divide.h"

#include <stdlib.h>

/* Lists the nodes breadth first, with their distances from the first. Returns the last. */
static Index search_from(const Graph *graph, Index first, Index *order, Index *distance) {
    for (Index node = 0; node < graph->nodes; node++) {
        distance[node] = NO_INDEX;
    }
    order[0] = first;
    distance[first] = 0;
    for (Index head = 0, tail = 1; tail < graph->nodes; head++) {
        const Index node = order[head];
        for (Offset k = graph->start[node]; k < graph->start[node + 1]; k++) {
            const Index next = graph->neighbour[k];
            const bool is_new = distance[next] == NO_INDEX;
            distance[next] = is_new ? distance[node] + 1 : distance[next];
            order[tail] = next;
            tail += is_new;
        }
    }
    return order[graph->nodes - 1];
}

static Index count_below(Index count, const Index *values, Index bound) {
    Index below = 0;
    for (Index i = 0; i < count; i++) {
        below += values[i] < bound;
    }
    return below;
}

void divide_by_distance(const Graph *graph, Index parts, const DivideWork *work, Index *group) {
    Index *const order = work->queue;
    Index *const lead = work->piece; /* how much nearer the far end is than the near one */
    const Index far = search_from(graph, 0, order, lead);
    const Index near = search_from(graph, far, order, work->tally);
    search_from(graph, near, order, lead);
    for (Index node = 0; node < graph->nodes; node++) {
        lead[node] -= work->tally[node];
    }

    const Index size = (Index)((Offset)graph->nodes * (parts / 2) / parts);
    Index low = lead[near];
    for (Index high = lead[far]; low < high;) {
        const Index middle = high - (high - low) / 2;
        const bool fits = count_below(graph->nodes, lead, middle) <= size;
        low = fits ? middle : low;
        high = fits ? high : middle - 1;
    }
    Index ties = size - count_below(graph->nodes, lead, low);
    for (Index i = 0; i < graph->nodes; i++) {
        const Index node = order[i];
        group[node] = lead[node] > low || (lead[node] == low && ties-- <= 0);
    }
    /* Nodes at the cut join the majority of their neighbours. */
    for (Index node = 0; node < graph->nodes; node++) {
        if (abs(lead[node] - low) <= 2) {
            Index votes = 0;
            for (Offset k = graph->start[node]; k < graph->start[node + 1]; k++) {
                votes += 2 * group[graph->neighbour[k]] - 1;
            }
            group[node] = votes == 0 ? group[node] : votes > 0;
        }
    }
}

static Index parent_in_search(const Graph *graph, const Index *distance, Index node) {
    Offset k = graph->start[node];
    while (distance[graph->neighbour[k]] >= distance[node]) {
        k++;
    }
    return graph->neighbour[k];
}

void divide_along_tree(const Graph *graph, Index parts, const DivideWork *work, Index *group) {
    Index *const order = work->queue;
    Index *const distance = work->piece;
    Index *const subtree = work->tally;
    search_from(graph, 0, order, distance);
    for (Index node = 0; node < graph->nodes; node++) {
        group[node] = NO_INDEX;
        subtree[node] = 1;
    }
    Index uncut = graph->nodes;
    for (Index i = graph->nodes - 1; i > 0; i--) {
        const Index node = order[i];
        if (parts > 1 && (parts > i || (Offset)subtree[node] * parts >= uncut)) {
            group[node] = --parts;
            uncut -= subtree[node];
        } else {
            subtree[parent_in_search(graph, distance, node)] += subtree[node];
        }
    }
    group[0] = 0;
    for (Index i = 1; i < graph->nodes; i++) {
        if (group[order[i]] == NO_INDEX) {
            group[order[i]] = group[parent_in_search(graph, distance, order[i])];
        }
    }
}

/* Spreads the groups over the nodes that have none, breadth first. */
static void adopt_strays(const Graph *graph, Index *queue, Index *group) {
    Index tail = 0;
    for (Index node = 0; node < graph->nodes; node++) {
        if (group[node] != NO_INDEX) {
            queue[tail++] = node;
        }
    }
    for (Index head = 0; head < tail && tail < graph->nodes; head++) {
        const Index node = queue[head];
        for (Offset k = graph->start[node]; k < graph->start[node + 1]; k++) {
            if (group[graph->neighbour[k]] == NO_INDEX) {
                group[graph->neighbour[k]] = group[node];
                queue[tail++] = graph->neighbour[k];
            }
        }
    }
}

Index divide_reconnect(const Graph *graph, Index groups, const DivideWork *work, Index *group) {
    const Index pieces = graph_label_components(graph, group, work->piece, work->queue);
    Index *const size = work->tally;
    Index *const kept = work->queue; /* the largest piece of each group */
    for (Index piece = 0; piece < pieces; piece++) {
        size[piece] = 0;
    }
    for (Index g = 0; g < groups; g++) {
        kept[g] = NO_INDEX;
    }
    for (Index node = 0; node < graph->nodes; node++) {
        const Index piece = work->piece[node];
        Index *const largest = &kept[group[node]];
        size[piece]++;
        *largest = *largest == NO_INDEX || size[piece] > size[*largest] ? piece : *largest;
    }

    Index *const new_group = work->tally;
    for (Index piece = 0; piece < pieces; piece++) {
        new_group[piece] = NO_INDEX;
    }
    Index count = 0;
    for (Index g = 0; g < groups; g++) {
        if (kept[g] != NO_INDEX) {
            new_group[kept[g]] = count++;
        }
    }
    for (Index node = 0; node < graph->nodes; node++) {
        group[node] = new_group[work->piece[node]];
    }
    if (pieces > count) {
        adopt_strays(graph, work->queue, group);
    }
    return count;
}
