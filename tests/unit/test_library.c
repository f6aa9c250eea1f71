#include <corewatch/monitor.h>

#include <criterion/criterion.h>
#include <string.h>

typedef struct seen {
    int snapshots, rejects;
    char leader[8];
} seen;

static void on_record(void *context, const cw_value *record) {
    seen *so_far = context;
    const char *type = cw_value_text(cw_value_get(record, "type"));
    so_far->rejects += strcmp(type, "reject") == 0;
    if (strcmp(type, "snapshot") != 0)
        return;
    so_far->snapshots++;
    strncpy(so_far->leader,
            cw_value_text(cw_value_get(cw_value_at(cw_value_get(record, "betweenness"), 0), "id")),
            7);
}

Test(library, turns_events_into_records) {
    seen so_far = {0};
    cw_error error;
    cw_monitor *monitor =
        cw_monitor_new("g", (const char *[]){"window", "10s", NULL}, on_record, &so_far, &error);
    const cw_event events[] = {{{"a", 1}, {"hub", 3}, .time = 0},
                               {{"hub", 3}, {"c", 1}, .time = CW_SECOND},
                               {{"", 0}, {"c", 1}, .time = 0},
                               {{"a", 1}, {"c", 1}, .time = INT64_MAX}};
    for (int i = 0; i < 4; i++)
        cr_assert(cw_monitor_add(monitor, &events[i], &error));
    cr_assert(cw_monitor_idle(monitor, 0, 8 * CW_SECOND, &error) && so_far.snapshots == 0);
    cr_assert(cw_monitor_idle(monitor, 0, 9 * CW_SECOND, &error) && so_far.snapshots == 1);
    cr_assert(so_far.rejects == 2 && strcmp(so_far.leader, "hub") == 0);
    cr_assert(cw_monitor_finish(monitor, &error) && !cw_monitor_add(monitor, events, &error));
    cw_monitor_free(monitor);
}

Test(library, names_a_wrong_option) {
    cw_error error;
    cr_assert_null(
        cw_monitor_new("g", (const char *[]){"windw", "10s", NULL}, on_record, NULL, &error));
    cr_assert(error.status == CW_ERROR_USAGE && strstr(error.message, "'window'"));
    cr_assert_null(cw_monitor_new("g", NULL, on_record, NULL, &error));
}
