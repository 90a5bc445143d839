#include "agglom/partition/partition.h"
#include "core/random.h"
#include "support/testing.h"

#include <stdlib.h>

typedef enum { GRID, STAR, PATH, RANDOM_TREE, SPARSE, KIND_COUNT } Kind;

enum { GRID_WIDTH = 40 };

/* Node i is joined to up to two earlier ones. */
static Graph make_graph(Pool *pool, Kind kind, Index nodes, Random *random, Error *error) {
    Index *const row = NEW_ARRAY(Index, 4 * nodes);
    Index *const column = NEW_ARRAY(Index, 4 * nodes);
    double *const value = NEW_ARRAY(double, 4 * nodes);
    Offset count = 0;
    for (Index i = 1; i < nodes; i++) {
        const Index earlier[KIND_COUNT][2] = {
            [GRID] = {i % GRID_WIDTH > 0 ? i - 1 : -1, i - GRID_WIDTH},
            [STAR] = {0, -1},
            [PATH] = {i - 1, -1},
            [RANDOM_TREE] = {random_index(random, i), -1},
            [SPARSE] = {i - 1 - random_index(random, 2 * i), i - 1 - random_index(random, 3 * i)}};
        for (int e = 0; e < 2; e++) {
            if (earlier[kind][e] >= 0) {
                row[count] = column[count + 1] = i;
                column[count] = row[count + 1] = earlier[kind][e];
                value[count] = value[count + 1] = kind == GRID ? 1 : random_real(random, 1e-6, 1);
                count += 2;
            }
        }
    }
    Csr matrix;
    assert_ok(csr_from_triplets(pool, nodes, nodes, count, row, column, value, &matrix, error));
    Graph graph;
    assert_ok(graph_from_matrix(pool, &matrix, 0, &graph, error));
    return graph;
}

static Index find_root(const Index *parent, Index node) {
    return parent[node] == node ? node : find_root(parent, parent[node]);
}

/* By union and find, independently of the library's search. */
static void assert_connected(Pool *pool, const Graph *graph, const Aggregates *parts,
                             Error *error) {
    Index *const parent = NEW_ARRAY(Index, graph->nodes);
    Index *const pieces = NEW_ARRAY(Index, parts->count);
    for (Index i = 0; i < graph->nodes; i++) {
        assert_in_range(parts->label[i], 0, parts->count - 1);
        parent[i] = i;
        pieces[parts->label[i]]++;
        for (Offset k = graph->start[i]; k < graph->start[i + 1]; k++) {
            const Index j = graph->neighbour[k];
            if (j < i && parts->label[j] == parts->label[i]) {
                const Index a = find_root(parent, i);
                const Index b = find_root(parent, j);
                pieces[parts->label[i]] -= a != b;
                parent[MAX(a, b)] = MIN(a, b);
            }
        }
    }
    for (Index part = 0; part < parts->count; part++) {
        assert_int_equal(pieces[part], 1);
    }
}

TEST(any_graph_gives_the_exact_count_of_connected_parts) {
    Random random = {1};
    for (int trial = 0; trial < 300; trial++) {
        const Index nodes = 1 + random_index(&random, trial % 3 == 0 ? 1200 : 90);
        const Graph graph = make_graph(pool, (Kind)(trial % KIND_COUNT), nodes, &random, error);
        const PartitionOptions options = {(Partitioner)(trial % 4), trial};
        const Index count = 1 + random_index(&random, trial % 7 < 2 ? nodes + 3 : nodes / 6 + 1);
        Aggregates components;
        Aggregates parts;
        Aggregates again;
        assert_ok(graph_components(pool, &graph, NULL, &components, error));
        assert_ok(partition_refine(pool, &graph, &components, count, &options, &parts, error));
        assert_int_equal(parts.count, MAX(components.count, MIN(count, nodes)));
        assert_connected(pool, &graph, &parts, error);
        assert_ok(partition_refine(pool, &graph, &components, count, &options, &again, error));
        assert_memory_equal(parts.label, again.label, nodes * sizeof(Index));
    }
}

TEST(a_grid_falls_into_even_and_compact_parts) {
    Random random = {2};
    const Graph graph = make_graph(pool, GRID, GRID_WIDTH * GRID_WIDTH, &random, error);
    for (int partitioner = 0; partitioner < 4; partitioner++) {
        const PartitionOptions options = {.partitioner = (Partitioner)partitioner};
        /* METIS's k-way method is not made for tiny parts. */
        const Index side = partitioner == PARTITIONER_KWAY ? 10 : 4;
        const Index size = side * side;
        Aggregates parts;
        Members members;
        Graph quotient;
        assert_ok(partition_by_size(pool, &graph, size, &options, &parts, error));
        assert_int_equal(parts.count, graph.nodes / size);
        assert_ok(members_create(pool, graph.nodes, &parts, &members, error));
        for (Index part = 0; part < parts.count; part++) {
            assert_in_range(members_count(&members, part), size / 2, 3 * size / 2);
        }
        assert_ok(graph_quotient(pool, &graph, &parts, &quotient, error));
        double cut = 0;
        for (Offset k = 0; k < quotient.start[quotient.nodes]; k++) {
            cut += quotient.weight[k] / 2;
        }
        const double cut_of_squares = 2 * GRID_WIDTH * ((double)GRID_WIDTH / side - 1);
        assert_between(cut, cut_of_squares, 1.3 * cut_of_squares);
    }
}

TEST(the_random_state_of_the_caller_survives) {
    Random seeded = {3};
    const Graph graph = make_graph(pool, GRID, 400, &seeded, error);
    srandom(7);
    const long expected = random();
    srandom(7);
    Aggregates parts;
    assert_ok(partition_by_size(pool, &graph, 100, &(PartitionOptions){0}, &parts, error));
    assert_int_equal(random(), expected);
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(any_graph_gives_the_exact_count_of_connected_parts),
        cmocka_unit_test(a_grid_falls_into_even_and_compact_parts),
        cmocka_unit_test(the_random_state_of_the_caller_survives),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
