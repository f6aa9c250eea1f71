#ifndef CW_IO_KAFKA_FEED_H
#define CW_IO_KAFKA_FEED_H

#include "io/feed.h"
#include "io/kafka/cluster.h"

/* Runs the graphs that the group gives this instance, and takes up again from its checkpoint any
 * that meets a passing failure. A failure that only an operator can mend stops them all. */
cw_feed *cw_kafka_feed(const cw_feed_plan *plan, cw_cluster *cluster);

/* Puts the records of the published topics on the board: their recent past, then all that come. */
cw_feed *cw_records_feed(const cw_kafka_settings *kafka, const cw_topic_names *topics,
                         cw_board *board, uv_async_t *wake);

#endif
