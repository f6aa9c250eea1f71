#include "centrality/brandes.h"

#include "base/wide.h"

static cw_wide sum_at_level(const cw_rows *rows, uint32_t v, const uint32_t *distance,
                            uint32_t level, const cw_wide *values) {
    cw_wide sum = {0};
    for (uint32_t i = rows->offsets[v]; i < rows->offsets[v + 1]; i++)
        if (distance[rows->neighbors[i]] == level)
            sum = cw_wide_add(sum, values[rows->neighbors[i]]);
    return sum;
}

static void accumulate(const cw_block *block, const cw_pivots *pivots, uint32_t lane,
                       uint32_t *queue, cw_wide *values, cw_gain *gains) {
    uint32_t *distance = cw_distances_new(block->rows.count);
    queue[0] = pivots->node[lane];
    uint32_t reached = cw_search(&block->rows, queue, 1, distance);
    values[queue[0]] = cw_wide_of(1);
    for (uint32_t i = 1; i < reached; i++) {
        uint32_t v = queue[i];
        values[v] = cw_wide_mul(sum_at_level(&block->rows, v, distance, distance[v] - 1, values),
                                cw_wide_of(block->twins[v]));
    }
    for (uint32_t i = reached - 1; i > 0; i--) {
        uint32_t v = queue[i];
        double level = distance[v];
        cw_wide onward = sum_at_level(&block->rows, v, distance, distance[v] + 1, values);
        double through = cw_wide_value(cw_wide_mul(values[v], onward)) / block->twins[v] *
                         (pivots->sampled ? level : 0.5);
        cw_wide as_end = cw_wide_of(block->weight[v] / (pivots->sampled ? level : 1));
        values[v] = cw_wide_mul(cw_wide_add(onward, cw_wide_div(as_end, values[v])),
                                cw_wide_of(block->twins[v]));
        gains[v].paths += through * pivots->weight[lane];
        gains[v].contrast += through * pivots->contrast[lane];
        gains[v].distances += level * pivots->weight[lane];
    }
    free(distance);
}

void cw_brandes_wide(const cw_block *block, const cw_pivots *pivots, cw_gain *gains) {
    uint32_t *queue = CW_ARRAY(uint32_t, block->rows.count);
    cw_wide *values = CW_ZEROS(cw_wide, block->rows.count);
    for (uint32_t lane = 0; lane < pivots->count; lane++)
        accumulate(block, pivots, lane, queue, values, gains);
    free(queue);
    free(values);
}
