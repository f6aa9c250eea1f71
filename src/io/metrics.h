/* The board in Prometheus's text format. No label holds a vertex, so the number of series depends
 * only on the number of graphs. */
#ifndef CW_IO_METRICS_H
#define CW_IO_METRICS_H

#include "io/board.h"
#include "io/webhook.h"

/* `webhooks` may be NULL. */
void cw_metrics_write(cw_board *board, const cw_webhooks *webhooks, bool ready, cw_buffer *out);

#endif
