/* Lists of vertices, best first. Scores within a relative 1e-9 of each other are a tie, which the
 * lower vertex number wins: the id that comes first bytewise. */
#ifndef CW_GRAPH_RANKING_H
#define CW_GRAPH_RANKING_H

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

typedef struct cw_ranked {
    uint32_t vertex;
    double score;
} cw_ranked;

typedef struct cw_ranking {
    cw_ranked *items;
    size_t count;
} cw_ranking;

bool cw_scores_tie(double a, double b);

void cw_ranked_sort(cw_ranked *items, size_t count, bool (*tie)(double, double));

/* The best `limit` of `count` vertices, in time linear in `count` for a small limit. */
cw_ranking cw_rank(const double *scores, uint32_t count, size_t limit);

void cw_ranking_destroy(cw_ranking *ranking);

/* F1 of the first k of a list against the exact scores of all `count` vertices. A vertex is a hit
 * if its exact score is at least the k-th best, so ties do not count against it. A listed
 * CW_NO_VERTEX is a miss. */
double cw_ranking_f1(const cw_ranking *predicted, const double *exact, uint32_t count, size_t k);

#endif
