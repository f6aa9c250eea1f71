#include "base/sort.h"

#include "base/memory.h"

#include <string.h>

static void distribute(const uint64_t *keys, const uint32_t *tags, size_t count, unsigned shift,
                       uint64_t *sorted_keys, uint32_t *sorted_tags) {
    size_t next[257] = {0};
    for (size_t i = 0; i < count; i++)
        next[(keys[i] >> shift & 0xff) + 1]++;
    for (size_t digit = 1; digit < 256; digit++)
        next[digit] += next[digit - 1];
    for (size_t i = 0; i < count; i++) {
        size_t place = next[keys[i] >> shift & 0xff]++;
        sorted_keys[place] = keys[i];
        if (tags)
            sorted_tags[place] = tags[i];
    }
}

void cw_sort_keys(uint64_t *keys, uint32_t *tags, size_t count) {
    uint64_t varying = 0;
    for (size_t i = 1; i < count; i++)
        varying |= keys[i] ^ keys[0];
    if (varying == 0)
        return;
    uint64_t *key_sides[] = {keys, CW_ARRAY(uint64_t, count)};
    uint32_t *tag_sides[] = {tags, tags ? CW_ARRAY(uint32_t, count) : NULL};
    unsigned side = 0;
    for (unsigned shift = 0; shift < 64; shift += 8) {
        if ((varying >> shift & 0xff) == 0)
            continue;
        distribute(key_sides[side], tag_sides[side], count, shift, key_sides[side ^ 1],
                   tag_sides[side ^ 1]);
        side ^= 1;
    }
    if (side == 1) {
        memcpy(keys, key_sides[1], count * sizeof *keys);
        if (tags)
            memcpy(tags, tag_sides[1], count * sizeof *tags);
    }
    free(key_sides[1]);
    free(tag_sides[1]);
}

static int compare_reals(const void *a, const void *b) {
    return CW_COMPARE(*(const double *)a, *(const double *)b);
}

void cw_sort_reals(double *values, size_t count) {
    if (count > 1)
        qsort(values, count, sizeof *values, compare_reals);
}

double cw_quantile(const double *sorted, size_t count, double share) {
    double position = share * (double)(count - 1);
    size_t below = (size_t)position;
    if (below + 1 >= count)
        return sorted[count - 1];
    return sorted[below] + (position - (double)below) * (sorted[below + 1] - sorted[below]);
}

double cw_median(const double *values, size_t count) {
    double *sorted = cw_duplicate(values, count, sizeof *values);
    cw_sort_reals(sorted, count);
    double median = cw_quantile(sorted, count, 0.5);
    free(sorted);
    return median;
}
