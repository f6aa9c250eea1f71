#ifndef CW_BASE_SORT_H
#define CW_BASE_SORT_H

#include <stddef.h>
#include <stdint.h>

/* The three-way comparison of two numbers, for qsort. */
#define CW_COMPARE(a, b) (((a) > (b)) - ((a) < (b)))

/* Stable radix sort, ascending. `tags`, unless NULL, is reordered along with the keys. */
void cw_sort_keys(uint64_t *keys, uint32_t *tags, size_t count);

/* Ascending. No value may be NaN. */
void cw_sort_reals(double *values, size_t count);

/* The quantile of sorted values, interpolated between neighbours; count is at least 1. */
double cw_quantile(const double *sorted, size_t count, double share);

/* The median of values in any order; count is at least 1. */
double cw_median(const double *values, size_t count);

#endif
