#include "monitor/alert.h"

#include "base/text.h"

#include <inttypes.h>
#include <stdio.h>
#include <xxhash.h>

static bool is_wanted(const cw_alert_settings *settings, cw_alert alert) {
    bool watched = !alert.vertex || settings->watch.count == 0;
    for (size_t i = 0; !watched && i < settings->watch.count; i++)
        watched = strcmp(settings->watch.items[i], alert.vertex) == 0 ||
                  (alert.previous && strcmp(settings->watch.items[i], alert.previous) == 0);
    return watched && !(settings->muted >> alert.kind & 1);
}

/* Made from what the alert is about, so that a replay gives the same one. */
static cw_value *id_value(const cw_alarm *alarm, cw_alert alert) {
    char *subject = cw_format("%s\n%" PRId64 "\n%" PRId64 "\n%s\n%s\n%s", alarm->outlet->graph,
                              alarm->start, alarm->end, cw_alert_kind_names[alert.kind],
                              alert.measure ? alert.measure : "", alert.vertex ? alert.vertex : "");
    char id[17];
    snprintf(id, sizeof id, "%016" PRIx64, (uint64_t)XXH3_64bits(subject, strlen(subject)));
    free(subject);
    return cw_new_string(id);
}

void cw_raise(const cw_alarm *alarm, cw_alert alert, const char *format, ...) {
    static const char *const severities[] = {"info", "warning", "critical"};
    if (!is_wanted(alarm->settings, alert))
        return;
    cw_buffer message = {0};
    va_list arguments;
    va_start(arguments, format);
    cw_buffer_vprintf(&message, format, arguments);
    va_end(arguments);
    cw_value *record =
        cw_window_record_new("alert", alarm->outlet->graph, alarm->start, alarm->end);
    cw_map_add(record, "id", id_value(alarm, alert));
    cw_map_add(record, "kind", cw_new_string(cw_alert_kind_names[alert.kind]));
    cw_map_add(record, "severity", cw_new_string(severities[alert.severity]));
    cw_map_add(record, "measure", cw_new_string(alert.measure));
    cw_map_add(record, "vertex", cw_new_string(alert.vertex));
    cw_map_add(record, "message", cw_new_string(cw_buffer_text(&message)));
    cw_buffer_destroy(&message);
    cw_emit(alarm->outlet, record);
}
