/* The relay's figures, and their Prometheus form. No room, name, address or key is in them. The
 * relay decides nothing by them: each part keeps the counts that its limits need. */
#pragma once

#include <stdint.h>
#include <stdio.h>

#define GAUGES(X)                                                           \
    X(connections, "Open connections.")                                     \
    X(rooms, "Rooms.")                                                      \
    X(members, "Seats, watchers and feeders, those awaited back included.") \
    X(tls_expiry_timestamp_seconds, "When the certificate expires; 0 without TLS.")

#define TOTALS(X)                                                                     \
    X(joins_total, "Members admitted.")                                               \
    X(resumes_total, "Members that came back on a new connection.")                   \
    X(drops_total, "Connections of members that ended without a goodbye.")            \
    X(received_messages_total, "Messages from clients.")                              \
    X(received_bytes_total, "Bytes in messages from clients.")                        \
    X(sent_messages_total, "Messages to clients.")                                    \
    X(sent_bytes_total, "Bytes written to clients.")                                  \
    X(stream_pieces_total, "Runs of whole units scheduled on the stream link.")       \
    X(forced_cuts_total, "Signals cut inside a unit.")                                \
    X(thinned_messages_total, "Messages left out for a slow watcher.")                \
    X(bad_messages_total, "Connections closed for a malformed or misplaced message.") \
    X(wrong_keys_total, "Wrong keys and tokens.")                                     \
    X(limited_total, "Connections refused or closed at a limit.")                     \
    X(accept_failures_total, "Times that accepting paused for lack of descriptors.")  \
    X(tls_handshakes_total, "TLS handshakes completed.")                              \
    X(tls_failures_total, "TLS handshakes that failed.")

#define METRIC_FIELD(name, help) uint64_t name;

typedef struct {
    TOTALS(METRIC_FIELD)
} totals_t;

/* A copy of all the figures at one moment. */
typedef struct {
    GAUGES(METRIC_FIELD)
    totals_t totals;
} metrics_t;

void metrics_print(const metrics_t *metrics, FILE *out);
