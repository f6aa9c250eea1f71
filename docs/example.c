/* cc example.c $(pkg-config --cflags --libs corewatch) */
#include <corewatch/monitor.h>

#include <stdio.h>
#include <string.h>

static const char *text_at(const cw_value *map, const char *key) {
    return cw_value_text(cw_value_get(map, key));
}

static void print_leader(void *context, const cw_value *record) {
    (void)context;
    if (strcmp(text_at(record, "type"), "snapshot") != 0)
        return;
    const cw_value *leader = cw_value_at(cw_value_get(record, "betweenness"), 0);
    printf("%s %s\n", text_at(record, "start"), text_at(leader, "id"));
}

static cw_event edge(const char *src, const char *dst, int second) {
    return (cw_event){{src, strlen(src)}, {dst, strlen(dst)}, .time = second * CW_SECOND};
}

int main(void) {
    const cw_event events[] = {edge("web", "api", 5), edge("api", "db", 20),
                               edge("web", "cache", 65), edge("cache", "db", 70)};
    cw_error error;
    cw_monitor *monitor =
        cw_monitor_new("calls", (const char *[]){"window", "1m", NULL}, print_leader, NULL, &error);
    bool going = monitor != NULL;
    for (size_t i = 0; going && i < sizeof events / sizeof *events; i++)
        going = cw_monitor_add(monitor, &events[i], &error);
    going = going && cw_monitor_finish(monitor, &error);
    if (!going)
        fprintf(stderr, "%s\n", error.message);
    cw_monitor_free(monitor);
    return !going;
}
