#include "support/plain.h"

#include <math.h>
#include <string.h>

typedef CW_VECTOR(cw_hop) hop_list;

/* A sequence written out in full. */
typedef struct written {
    uint32_t vertices, length;
    hop_list *hops; /* of each snapshot */
} written;

static written write_out(const cw_sequence *sequence) {
    cw_names names;
    cw_sequence_names(sequence, &names);
    written full = {cw_names_count(&names), 0, CW_ZEROS(hop_list, (size_t)sequence->length)};
    for (size_t f = 0; f < sequence->frames.count; f++) {
        const cw_graph *graph = sequence->frames.items[f].graph;
        uint32_t *number = graph ? cw_sequence_numbers(&names, graph) : NULL;
        for (int64_t copy = 0; copy < sequence->frames.items[f].copies; copy++, full.length++) {
            for (size_t i = 0; graph && i < graph->hop_count; i++)
                CW_PUSH(full.hops[full.length],
                        (cw_hop){number[graph->hops[i].from], number[graph->hops[i].to],
                                 graph->hops[i].transit});
            for (uint32_t v = 0; graph && !graph->hops && v < graph->vertex_count; v++)
                for (uint32_t i = graph->offsets[v]; i < graph->offsets[v + 1]; i++)
                    CW_PUSH(full.hops[full.length],
                            (cw_hop){number[v], number[graph->neighbors[i]], 1});
        }
        free(number);
    }
    cw_names_destroy(&names);
    return full;
}

static void written_destroy(written *full) {
    for (uint32_t t = 0; t < full->length; t++)
        free(full->hops[t].items);
    free(full->hops);
}

/* The paths from one start that arrive first at one target. */
typedef struct arrivals {
    uint32_t time;
    double paths, through[32];
} arrivals;

static void walk(const written *full, uint32_t v, uint32_t time, uint32_t touched, arrivals *best) {
    arrivals *here = &best[v];
    if (!(touched >> v & 1) && time <= here->time) {
        if (time < here->time)
            *here = (arrivals){.time = time};
        here->paths++;
        for (uint32_t b = 0; b < full->vertices; b++)
            here->through[b] += touched >> b & 1;
    }
    if (time == full->length)
        return;
    walk(full, v, time + 1, touched | 1U << v, best);
    for (const cw_hop *hop = full->hops[time].items;
         hop && hop < full->hops[time].items + full->hops[time].count; hop++)
        if (hop->from == v && time + hop->transit <= full->length)
            walk(full, hop->to, time + hop->transit, touched | 1U << v, best);
}

static void score_start(const written *full, uint32_t source, uint32_t start,
                        plain_scores *scores) {
    arrivals best[32];
    for (uint32_t v = 0; v < full->vertices; v++)
        best[v] = (arrivals){.time = UINT32_MAX};
    walk(full, source, start, 0, best);
    for (uint32_t target = 0; target < full->vertices; target++) {
        if (target == source || best[target].paths == 0)
            continue;
        scores->closeness[source] += 1.0 / (best[target].time - start);
        scores->closeness_parts[source * full->length + start] += 1.0 / (best[target].time - start);
        for (uint32_t b = 0; b < full->vertices; b++) {
            double share =
                b == source || b == target ? 0 : best[target].through[b] / best[target].paths;
            scores->triples[b] += b != source && b != target;
            scores->betweenness[b] += share;
            scores->betweenness_parts[b * full->length + start] += share;
        }
    }
}

plain_scores enumerate_paths(const cw_sequence *sequence) {
    written full = write_out(sequence);
    size_t count = full.vertices, parts = count * full.length;
    plain_scores scores = {CW_ZEROS(double, count), CW_ZEROS(double, count),
                           .triples = CW_ZEROS(double, count), CW_ZEROS(double, parts),
                           CW_ZEROS(double, parts)};
    for (uint32_t start = 0; start < full.length; start++)
        for (uint32_t source = 0; source < full.vertices; source++)
            score_start(&full, source, start, &scores);
    written_destroy(&full);
    return scores;
}

/* For each vertex at one time: when it can be at the target, the logarithm of the number of ways,
 * and the share of those that touch each vertex. */
typedef struct ren_state {
    uint32_t *arrival;
    double *log_paths, *shares;
} ren_state;

static void ren_add(ren_state *now, uint32_t v, const ren_state *later, uint32_t u, size_t count) {
    if (later->arrival[u] == UINT32_MAX || later->arrival[u] > now->arrival[v])
        return;
    double *shares = now->shares + v * count;
    double before = later->arrival[u] < now->arrival[v] ? -(double)INFINITY : now->log_paths[v];
    double larger = fmax(before, later->log_paths[u]);
    now->log_paths[v] = larger + log(exp(before - larger) + exp(later->log_paths[u] - larger));
    now->arrival[v] = later->arrival[u];
    double weight = exp(later->log_paths[u] - now->log_paths[v]);
    for (size_t b = 0; b < count; b++)
        shares[b] = shares[b] * (1 - weight) + later->shares[u * count + b] * weight;
}

static void ren_target(const written *full, uint32_t target, ren_state *now, ren_state *later,
                       double *scores) {
    size_t count = full->vertices;
    memset(later->arrival, 0xff, count * sizeof(uint32_t));
    memset(later->shares + target * count, 0, count * sizeof(double));
    for (uint32_t t = full->length; t-- > 0;) {
        later->arrival[target] = t + 1;
        later->log_paths[target] = 0;
        memcpy(now->arrival, later->arrival, count * sizeof(uint32_t));
        memcpy(now->log_paths, later->log_paths, count * sizeof(double));
        for (uint32_t v = 0; v < count; v++)
            if (later->arrival[v] != UINT32_MAX)
                memcpy(now->shares + v * count, later->shares + v * count, count * sizeof(double));
        for (size_t i = 0; i < full->hops[t].count; i++)
            if (full->hops[t].items[i].from != target)
                ren_add(now, full->hops[t].items[i].from, later, full->hops[t].items[i].to, count);
        for (uint32_t v = 0; v < count; v++) {
            if (v == target || now->arrival[v] == UINT32_MAX)
                continue;
            now->shares[v * count + v] = 0;
            for (size_t b = 0; b < count; b++)
                scores[b] += now->shares[v * count + b];
            now->shares[v * count + v] = 1;
        }
        ren_state swapped = *now;
        *now = *later;
        *later = swapped;
    }
}

double *plain_ren(const cw_sequence *sequence, uint32_t stride) {
    written full = write_out(sequence);
    size_t count = full.vertices;
    double *scores = CW_ZEROS(double, count);
    ren_state states[2];
    for (int i = 0; i < 2; i++)
        states[i] = (ren_state){CW_ZEROS(uint32_t, count), CW_ZEROS(double, count),
                                CW_ZEROS(double, count *count)};
    for (uint32_t target = 0; target < count; target += stride)
        ren_target(&full, target, &states[0], &states[1], scores);
    for (int i = 0; i < 2; i++) {
        free(states[i].arrival);
        free(states[i].log_paths);
        free(states[i].shares);
    }
    written_destroy(&full);
    return scores;
}
