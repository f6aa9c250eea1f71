#ifndef CW_MONITOR_SETTINGS_H
#define CW_MONITOR_SETTINGS_H

#include "predict/class.h"
#include "predict/predict.h"
#include "temporal/sequence.h"

typedef struct cw_analysis_settings {
    cw_request request;
    uint32_t history, picture, threads;
    const cw_class_model *class_model;
} cw_analysis_settings;

typedef struct cw_validation_settings {
    uint32_t every, span;
    cw_clones clones;
    double temporal_budget;
    bool periodic;
} cw_validation_settings;

typedef enum cw_alert_kind {
    CW_ALERT_ENTERED,
    CW_ALERT_LEFT,
    CW_ALERT_LEADER,
    CW_ALERT_CHURN,
    CW_ALERT_VOLUME,
    CW_ALERT_ACCURACY,
    CW_ALERT_CLASS,
    CW_ALERT_KINDS,
} cw_alert_kind;

/* Ends in NULL. */
extern const char *const cw_alert_kind_names[];

typedef struct cw_alert_settings {
    uint32_t hold;
    double margin, churn_drop, volume_ratio, accuracy_floor;
    cw_strings watch;
    uint32_t muted; /* a bit for each kind */
} cw_alert_settings;

typedef struct cw_monitor_settings {
    cw_analysis_settings analysis;
    cw_validation_settings validation;
    cw_alert_settings alerts;
} cw_monitor_settings;

extern const cw_option cw_analysis_options[], cw_validation_options[], cw_alert_options[];

/* The rows of a cw_option_group list, for a cw_monitor_settings at some offset. */
#define CW_MONITOR_GROUPS(at)                                                                      \
    {"Analysis", cw_analysis_options, (at) + offsetof(cw_monitor_settings, analysis)},             \
        {"Validation", cw_validation_options, (at) + offsetof(cw_monitor_settings, validation)}, { \
        "Alerts", cw_alert_options, (at) + offsetof(cw_monitor_settings, alerts)                   \
    }

#endif
