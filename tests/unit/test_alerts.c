#include "support/graphs.h"
#include "support/rig.h"

#include "base/text.h"

#define RANKS "window=1s top=2 mute=churn,volume,class "

/* One window of separate stars, so that both measures rank the hubs a, b, c... by their size. */
static void stars(rig *test, int64_t second, const char *sizes) {
    for (int hub = 0; sizes[hub]; hub++) {
        for (int leaf = 0; leaf < 2 * (sizes[hub] - '0'); leaf++) {
            char *name = cw_format("leaf-%d-%d", hub, leaf);
            rig_edge(test, 0, (char[]){(char)('a' + hub), '\0'}, name, second);
            free(name);
        }
    }
}

/* `script` holds the sizes for each window. The last window is partial. */
static void expect_alerts(const char *options, const char *script, const char *measure,
                          const char *expected) {
    rig *test = rig_new(options, 1);
    char *words = cw_strdup(script), *rest = words;
    int64_t second = 0;
    for (char *sizes; (sizes = strsep(&rest, " ")); second++)
        stars(test, second, sizes);
    rig_finish(test);
    cw_buffer kept = {0};
    for (const char *at = cw_buffer_text(&test->alerts); *at; at += strcspn(at, ";") + 2)
        if (memmem(at, strcspn(at, ";"), measure, strlen(measure)))
            cw_buffer_append(&kept, at, strcspn(at, ";") + 2);
    cr_assert_str_eq(cw_buffer_text(&kept), expected);
    cw_buffer_destroy(&kept);
    free(words);
    rig_free(test);
}

Test(alerts, a_lasting_change_is_reported_once_after_the_hold) {
    expect_alerts(RANKS "hold=3", "9753 9753 0758 0758 0758 0758 0758 0758", "betweenness",
                  "4 left betweenness a; 4 entered betweenness d; 4 leader betweenness d; ");
}

Test(alerts, a_short_change_raises_none) {
    expect_alerts(RANKS "hold=3", "9753 0758 0758 9753 0758 0758 9753 9753", "", "");
}

Test(alerts, a_vertex_that_hovers_at_rank_k_does_not_flap) {
    expect_alerts(RANKS "hold=1", "9763 9673 9763 9673 9763 9673 9763", "betweenness",
                  "1 entered betweenness c; ");
}

Test(alerts, a_tie_raises_none) {
    expect_alerts(RANKS "hold=1", "5993 9993 9999 9999 9999", "betweenness", "");
}

Test(alerts, the_watch_list_covers_the_former_leader) {
    expect_alerts(RANKS "hold=1 watch=a", "9753 0758 0758", "closeness",
                  "1 left closeness a; 1 leader closeness d; ");
}

Test(alerts, a_short_partial_window_raises_none) {
    expect_alerts("window=1s top=2 hold=1 mute=class",
                  "9753 9753 9753 9753 9753 9753 9753 9753 0001", "", "");
}

Test(alerts, collapse_explosion_and_silence_are_each_reported_once) {
    expect_alerts("window=1s", "99 99 99 99 99 99 99 99 1 1 99 99999999 99999999 0 0 0 99 99",
                  "volume", "8 volume  ; 11 volume  ; 13 volume  ; ");
}

Test(alerts, churn_is_an_overlap_far_below_the_forecast) {
    expect_alerts("window=1s top=2", "9753 9753 9753 9753 9753 9753 9753 3579 3579",
                  "churn betweenness", "7 churn betweenness ; ");
}

/* In a forest every vertex is in the top core, so the core method ranks by degree alone. */
Test(alerts, the_core_method_warns_of_a_bad_class_and_of_low_accuracy) {
    rig *test =
        rig_new("window=1s top=1 method=core validate-every=2 mute=entered,left,leader,churn", 1);
    for (int second = 0; second < 8; second++) {
        for (int v = 1; v < 20; v++) {
            char *a = cw_format("%d-%d", second, v),
                 *b = cw_format("%d-%d", second, v < 4 ? 0 : v - 1);
            rig_edge(test, 0, a, b, second);
            free(a);
            free(b);
        }
    }
    rig_finish(test);
    cr_assert_str_eq(cw_buffer_text(&test->alerts),
                     "1 accuracy closeness ; 1 accuracy betweenness ; 4 class  ; ");
    rig_free(test);
}
