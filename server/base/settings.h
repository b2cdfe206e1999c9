/* What the operator chooses, by flags and a configuration file. See docs/operate/operating.md. */
#pragma once

#include "common/options.h"

typedef struct {
    const char *listen, *config, *profile;
    const char *tls_cert, *tls_key;
    const char *operator_token, *create_token;
    const char *hosts, *origins, *trusted_proxies; /* lists, separated by commas */
    int64_t max_connections, max_per_address, connect_rate, request_rate, handshake_rate,
        max_wrong_keys;
    int64_t max_rooms, max_watchers, max_uploads;
    int64_t max_message_bytes, message_rate, byte_rate, queue_bytes, all_queues_bytes,
        history_bytes;
    double handshake_s, silence_s, grace_s, drain_s;
    bool tls_self_signed, quiet;
    char *file_text; /* the configuration file, which the strings above may point into */
} settings_t;

/* Flags win over the file. Returns OPTIONS_GO_ON or the status to exit with. */
int settings_read(settings_t *settings, int argc, char **argv);
void settings_free(settings_t *settings);
