#include "support/plain.h"

void plain_scores_destroy(plain_scores *scores) {
    free(scores->closeness);
    free(scores->betweenness);
    free(scores->harmonic);
    free(scores->triples);
    free(scores->closeness_parts);
    free(scores->betweenness_parts);
}

uint32_t *plain_cores(const cw_graph *graph) {
    uint32_t count = graph->vertex_count, *core = CW_ZEROS(uint32_t, count);
    bool *gone = CW_ZEROS(bool, count);
    for (uint32_t k = 1, left = count; left > 0; k++) {
        for (bool removed = true; removed;) {
            removed = false;
            for (uint32_t v = 0; v < count; v++) {
                uint32_t degree = 0;
                for (uint32_t i = graph->offsets[v]; i < graph->offsets[v + 1]; i++)
                    degree += !gone[graph->neighbors[i]];
                if (!gone[v] && degree < k) {
                    removed = gone[v] = true;
                    core[v] = k - 1;
                    left--;
                }
            }
        }
    }
    free(gone);
    return core;
}

static void search_from(const cw_graph *graph, uint32_t source, plain_scores *scores) {
    uint32_t count = graph->vertex_count, reached = 1;
    uint32_t *queue = CW_ZEROS(uint32_t, count),
             *level = CW_ZEROS(uint32_t, count); /* distance + 1 */
    long double *paths = CW_ZEROS(long double, count), *dependency = CW_ZEROS(long double, count);
    queue[0] = source;
    paths[source] = level[source] = 1;
    for (uint32_t head = 0; head < reached; head++) {
        for (uint32_t v = queue[head], i = graph->offsets[v]; i < graph->offsets[v + 1]; i++) {
            uint32_t u = graph->neighbors[i];
            if (level[u] == 0)
                level[queue[reached++] = u] = level[v] + 1;
            paths[u] += level[u] == level[v] + 1 ? paths[v] : 0;
        }
    }
    double distances = 0;
    for (uint32_t at = reached - 1; at > 0; at--) {
        uint32_t v = queue[at];
        for (uint32_t i = graph->offsets[v]; i < graph->offsets[v + 1]; i++)
            if (level[graph->neighbors[i]] == level[v] + 1)
                dependency[v] +=
                    paths[v] / paths[graph->neighbors[i]] * (1 + dependency[graph->neighbors[i]]);
        scores->betweenness[v] += (double)dependency[v] / 2;
        scores->harmonic[source] += 1.0 / (level[v] - 1);
        scores->diameter = CW_MAX(scores->diameter, level[v] - 1);
        distances += level[v] - 1;
    }
    scores->closeness[source] = (reached - 1) / distances * (reached - 1) / (count - 1);
    free(queue);
    free(level);
    free(paths);
    free(dependency);
}

plain_scores plain_static(const cw_graph *graph) {
    uint32_t count = graph->vertex_count;
    plain_scores scores = {CW_ZEROS(double, count), CW_ZEROS(double, count),
                           .harmonic = CW_ZEROS(double, count)};
    for (uint32_t source = 0; source < count; source++)
        search_from(graph, source, &scores);
    return scores;
}
