/* Sums that several threads add to, whose totals do not depend on who added what or when.
 *
 * Each term is split into two parts that lie on fixed grids, so every addition is exact and the
 * order cannot matter. What is lost is below 2^-79 of the bound for each term. */
#ifndef CW_BASE_SUMS_H
#define CW_BASE_SUMS_H

#include <stddef.h>

typedef struct cw_sums {
    double (*parts)[2];
    size_t count;
    unsigned workers;
    double coarse, fine;
} cw_sums;

/* No partial total may pass `bound`, and no sum may have more than 2^24 terms. */
void cw_sums_init(cw_sums *sums, size_t count, unsigned workers, double bound);
void cw_sums_destroy(cw_sums *sums);

static inline void cw_sums_add(const cw_sums *sums, unsigned worker, size_t index, double term) {
    double *parts = sums->parts[worker * sums->count + index];
    double high = (term + sums->coarse) - sums->coarse;
    parts[0] += high;
    parts[1] += ((term - high) + sums->fine) - sums->fine;
}

double cw_sums_total(const cw_sums *sums, size_t index);

#endif
