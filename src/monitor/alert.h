/* Raises alerts about one window. */
#ifndef CW_MONITOR_ALERT_H
#define CW_MONITOR_ALERT_H

#include "monitor/records.h"
#include "monitor/settings.h"

typedef struct cw_alarm {
    const cw_outlet *outlet;
    const cw_alert_settings *settings;
    cw_time start, end;
} cw_alarm;

typedef enum cw_severity {
    CW_INFO,
    CW_WARNING,
    CW_CRITICAL
} cw_severity;

typedef struct cw_alert {
    cw_alert_kind kind;
    cw_severity severity;
    const char *measure, *vertex; /* each may be NULL */
    const char *previous;         /* the former leader */
} cw_alert;

/* Emits the alert unless its kind is muted or its vertices are not watched. */
void cw_raise(const cw_alarm *alarm, cw_alert alert, const char *format, ...) CW_PRINTF(3, 4);

#endif
