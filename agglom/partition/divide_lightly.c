#include "agglom/partition/divide.h"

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
    const double held = divide_held(share, parts);
    const double excess = divide_excess(share, parts);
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
