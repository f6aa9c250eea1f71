#include "base/sums.h"

#include "base/memory.h"

#include <math.h>

void cw_sums_init(cw_sums *sums, size_t count, unsigned workers, double bound) {
    double coarse = ldexp(3, ilogb(fmax(bound, 1)) + 1);
    *sums = (cw_sums){cw_alloc_zeroed(count * workers, sizeof *sums->parts), count, workers, coarse,
                      ldexp(coarse, -28)};
}

void cw_sums_destroy(cw_sums *sums) {
    free(sums->parts);
    *sums = (cw_sums){0};
}

double cw_sums_total(const cw_sums *sums, size_t index) {
    double high = 0, low = 0;
    for (unsigned worker = 0; worker < sums->workers; worker++) {
        high += sums->parts[worker * sums->count + index][0];
        low += sums->parts[worker * sums->count + index][1];
    }
    return high + low;
}
