#include "agglom/divide.h"

#include <math.h>

/* A set of the nodes of a light graph. */
typedef uint64_t NodeSet;

enum { ATTEMPTS = 4 };

/* A half that is an eighth too large counts like twice the cut. */
static const double IMBALANCE_COST = 8;

typedef struct {
    const Graph *graph;
    NodeSet all;
    NodeSet adjacent[LARGEST_LIGHT_GRAPH];
    float degree[LARGEST_LIGHT_GRAPH]; /* weighted */
} LightGraph;

static NodeSet only(Index node) {
    return (NodeSet)1 << node;
}

static Index first_of(NodeSet set) {
    return __builtin_ctzll(set);
}

static Index size_of(NodeSet set) {
    return __builtin_popcountll(set);
}

/* All that can be reached from a node inside a set; `farthest` is among the last to be. */
static NodeSet flood(const LightGraph *light, Index from, NodeSet inside, Index *farthest) {
    NodeSet reached = 0;
    for (NodeSet front = only(from); front != 0;) {
        *farthest = first_of(front);
        reached |= front;
        NodeSet next = 0;
        for (; front != 0; front &= front - 1) {
            next |= light->adjacent[first_of(front)];
        }
        front = next & inside & ~reached;
    }
    return reached;
}

static NodeSet largest_piece(const LightGraph *light, NodeSet set) {
    NodeSet largest = 0;
    while (set != 0) {
        Index unused = 0;
        const NodeSet piece = flood(light, first_of(set), set, &unused);
        set &= ~piece;
        largest = largest == 0 || size_of(piece) > size_of(largest) ? piece : largest;
    }
    return largest;
}

/* Grows a half from a seed, always by the node that adds least to the cut; of equals, the one met
 * first, which keeps the half round. It then takes in whatever it has cut off from the rest. */
static NodeSet grow(const LightGraph *light, Index seed, Index size) {
    const Graph *const graph = light->graph;
    float gain[LARGEST_LIGHT_GRAPH];
    Index front[LARGEST_LIGHT_GRAPH] = {seed};
    Index front_size = 1;
    NodeSet met = only(seed);
    NodeSet half = 0;
    gain[seed] = 0;
    for (Index taken = 0; taken < size; taken++) {
        Index best = 0;
        for (Index f = 1; f < front_size; f++) {
            best = gain[front[f]] > gain[front[best]] ? f : best;
        }
        const Index node = front[best];
        front_size--;
        for (Index f = best; f < front_size; f++) {
            front[f] = front[f + 1];
        }
        half |= only(node);
        for (Offset k = graph->start[node]; k < graph->start[node + 1]; k++) {
            const Index next = graph->neighbour[k];
            if ((met & only(next)) == 0) {
                met |= only(next);
                front[front_size++] = next;
                gain[next] = -light->degree[next];
            }
            gain[next] += 2 * graph_weight(graph, k);
        }
    }
    return light->all & ~largest_piece(light, light->all & ~half);
}

static double cost_of(const LightGraph *light, NodeSet half, Index parts) {
    const Graph *const graph = light->graph;
    double cut = 0;
    for (NodeSet rest = half; rest != 0; rest &= rest - 1) {
        const Index node = first_of(rest);
        if ((light->adjacent[node] & ~half) != 0) {
            for (Offset k = graph->start[node]; k < graph->start[node + 1]; k++) {
                cut += (half & only(graph->neighbour[k])) == 0 ? graph_weight(graph, k) : 0;
            }
        }
    }
    /* What counts is how evenly whole parts will fill the two halves. */
    const double share = (double)size_of(half) * parts / graph->nodes;
    const double held = MAX(1, MIN(parts - 1, (Index)(share + 0.5)));
    const double excess = fabs(share - held) / MIN(held, parts - held);
    const double evenness = 4 * held * (parts - held) / ((double)parts * parts);
    return cut * (1 + IMBALANCE_COST * excess) / evenness;
}

void divide_lightly(const Graph *graph, Index parts, Random *random, Index *group) {
    LightGraph light;
    light.graph = graph;
    light.all = ~(NodeSet)0 >> (LARGEST_LIGHT_GRAPH - graph->nodes);
    for (Index node = 0; node < graph->nodes; node++) {
        light.adjacent[node] = 0;
        light.degree[node] = 0;
        for (Offset k = graph->start[node]; k < graph->start[node + 1]; k++) {
            light.adjacent[node] |= only(graph->neighbour[k]);
            light.degree[node] += graph_weight(graph, k);
        }
    }

    const Index size = (graph->nodes * (parts / 2) + parts / 2) / parts;
    NodeSet best = 0;
    double best_cost = 0;
    Index seed = 0;
    for (int attempt = 0; attempt < ATTEMPTS; attempt++) {
        /* The seeds come in pairs: far from a random node, then far from that one. */
        flood(&light, attempt % 2 == 0 ? random_index(random, graph->nodes) : seed, light.all,
              &seed);
        const NodeSet half = grow(&light, seed, size);
        const double cost = cost_of(&light, half, parts);
        if (attempt == 0 || cost < best_cost) {
            best = half;
            best_cost = cost;
        }
    }
    for (Index node = 0; node < graph->nodes; node++) {
        group[node] = (best & only(node)) != 0;
    }
}

void divide_along_tree(const Graph *graph, Index parts, const DivideWork *work, Index *group) {
    Index *const order = work->queue;
    Index *const parent = work->piece;
    Index *const subtree = work->tally;
    for (Index node = 0; node < graph->nodes; node++) {
        parent[node] = NO_INDEX;
        group[node] = NO_INDEX;
        subtree[node] = 1;
    }
    order[0] = 0;
    parent[0] = 0;
    for (Index head = 0, tail = 1; head < tail; head++) {
        for (Offset k = graph->start[order[head]]; k < graph->start[order[head] + 1]; k++) {
            if (parent[graph->neighbour[k]] == NO_INDEX) {
                parent[graph->neighbour[k]] = order[head];
                order[tail++] = graph->neighbour[k];
            }
        }
    }

    Index uncut = graph->nodes;
    for (Index i = graph->nodes - 1; i > 0; i--) {
        const Index node = order[i];
        if (parts > 1 && (parts > i || (Offset)subtree[node] * parts >= uncut)) {
            group[node] = --parts;
            uncut -= subtree[node];
        } else {
            subtree[parent[node]] += subtree[node];
        }
    }
    group[0] = 0;
    for (Index i = 1; i < graph->nodes; i++) {
        if (group[order[i]] == NO_INDEX) {
            group[order[i]] = group[parent[order[i]]];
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
