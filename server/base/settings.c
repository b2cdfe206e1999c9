#include "server/base/settings.h"

#include "common/profile_file.h"
#include "proto/wire/control.h"
#include "server/base/config_file.h"
#include "server/base/networks.h"

#include <stdlib.h>

#define KIB INT64_C(1024)

static const settings_t defaults = {
    .listen = "127.0.0.1:8456",
    .max_connections = 20000,
    .max_per_address = 64,
    .connect_rate = 20,
    .request_rate = 50,
    .handshake_rate = 200,
    .max_wrong_keys = 10,
    .max_rooms = 10000,
    .max_watchers = 500,
    .max_uploads = 4,
    .max_message_bytes = IRR_MAX_WIRE_BYTES,
    .message_rate = 4000,
    .byte_rate = 1024 * KIB,
    .queue_bytes = 8192 * KIB,
    .all_queues_bytes = 256 * KIB * KIB,
    .history_bytes = 256 * KIB,
    .handshake_s = 10,
    .silence_s = 15,
    .grace_s = 30,
    .drain_s = 30,
};

static const char help[] =
    "Relays Game Boy infrared and GBA link traffic between the seats of a room, and serves the\n"
    "pages for playing and watching. Joining ws://HOST:PORT/r/NAME creates the room NAME.\n\n"
    "  irrelayd                             for this machine alone\n"
    "  irrelayd --listen 0.0.0.0:8456       for the local network\n"
    "  irrelayd --listen 0.0.0.0:443 --tls-cert chain.pem --tls-key key.pem\n"
    "  irrelayd --tls-self-signed           prints a fingerprint for clients to pin\n"
    "  irrelayd --config irrelayd.conf      reads lines such as 'max-rooms = 100'\n\n"
    "SIGINT stops it. SIGTERM first lets exchanges under way finish. SIGHUP reloads the\n"
    "certificate.\n";

#define NOT_A_NETWORK                                                                        \
    "--trusted-proxies takes addresses and networks, such as 127.0.0.1,10.0.0.0/8,::1, but " \
    "'%.*s' is neither"

static int check(const settings_t *settings)
{
    if (!settings->tls_cert != !settings->tls_key) {
        return usage_error("irrelayd", "give both --tls-cert and --tls-key, or neither");
    }
    const char *tokens[] = {settings->operator_token, settings->create_token};
    for (size_t i = 0; i < IRR_COUNT(tokens); i++) {
        if (tokens[i] && (!tokens[i][0] || strlen(tokens[i]) >= IRR_TOKEN_BYTES)) {
            return usage_error("irrelayd", "a token must have 1 to %d characters",
                               IRR_TOKEN_BYTES - 1);
        }
    }
    return OPTIONS_GO_ON;
}

/* Release 0.1.0 took anything here, and a configuration file that it read must still open. */
static int check_proxies(const char *list, bool is_from_file)
{
    const char *invalid = networks_find_invalid(list);
    if (!invalid) {
        return OPTIONS_GO_ON;
    }
    int length = (int)strcspn(invalid, ", ");
    if (is_from_file) {
        print_remark("irrelayd", NOT_A_NETWORK ", so it is ignored", length, invalid);
        return OPTIONS_GO_ON;
    }
    return usage_error("irrelayd", NOT_A_NETWORK, length, invalid);
}

#define COUNT(field, least) .integer = &settings->field, .min = (least), .max = 1e9
#define SECONDS(field, least) .number = &settings->field, .min = (least), .max = 86400

int settings_read(settings_t *settings, int argc, char **argv)
{
    *settings = defaults;
    const option_t options[] = {
        {"listen", "HOST:PORT", "where to listen (default 127.0.0.1:8456); port 0 takes a free one",
         .text = &settings->listen},
        {"config", "FILE", "read these options from a file", .text = &settings->config},
        {"tls-cert", "FILE", "use TLS, with this chain of certificates in PEM",
         .text = &settings->tls_cert},
        {"tls-key", "FILE", "the certificate's private key, in PEM", .text = &settings->tls_key},
        {"tls-self-signed", NULL,
         "make a certificate, and keep it in those two files if they are given",
         .flag = &settings->tls_self_signed},
        {"operator-token", "TOKEN", "show the list of rooms to those who give this token",
         .text = &settings->operator_token},
        {"create-token", "TOKEN", "let only those who give this token create a room",
         .text = &settings->create_token},
        {"hosts", "NAME,...", "answer only requests for these host names",
         .text = &settings->hosts},
        {"origins", "URL,...", "let the pages of these other sites connect",
         .text = &settings->origins},
        {"trusted-proxies", "IP,...", "believe X-Forwarded-For from these addresses or networks",
         .text = &settings->trusted_proxies},
        PROFILE_OPTION(&settings->profile),
        {"quiet", NULL, "log only warnings and errors", .flag = &settings->quiet},
        {0},
    };
    const option_t limits[] = {
        {"max-connections", "N", "the most connections in all (default 20000)",
         COUNT(max_connections, 1)},
        {"max-per-address", "N", "the most connections from one address (default 64)",
         COUNT(max_per_address, 1)},
        {"connect-rate", "N", "the most new connections a second from one address (default 20)",
         COUNT(connect_rate, 1)},
        {"request-rate", "N", "the most HTTP requests a second from one address (default 50)",
         COUNT(request_rate, 1)},
        {"handshake-rate", "N", "the most TLS handshakes a second in all (default 200)",
         COUNT(handshake_rate, 1)},
        {"max-wrong-keys", "N", "the most wrong keys a minute from one address (default 10)",
         COUNT(max_wrong_keys, 1)},
        {"max-rooms", "N", "the most rooms (default 10000)", COUNT(max_rooms, 1)},
        {"max-watchers", "N", "the most watchers and chip feeders in a room (default 500)",
         COUNT(max_watchers, 0)},
        {"max-uploads", "N", "the most uploaded captures to decode at once (default 4)",
         COUNT(max_uploads, 0)},
        {"max-message-bytes", "N", "the size of the largest message (default 131072)",
         .integer = &settings->max_message_bytes, .min = KIB, .max = IRR_MAX_WIRE_BYTES},
        {"message-rate", "N", "the most messages a second from one client (default 4000)",
         COUNT(message_rate, 1)},
        {"byte-rate", "N", "the most bytes a second from one client (default 1048576)",
         COUNT(byte_rate, KIB)},
        {"queue-bytes", "N", "the most that may wait for one client (default 8388608)",
         COUNT(queue_bytes, 16 * KIB)},
        {"all-queues-bytes", "N",
         "the most that may wait for all clients together (default 268435456)",
         .integer = &settings->all_queues_bytes, .min = 16 * KIB, .max = 1e12},
        {"history-bytes", "N", "how much a room keeps for watchers who come late (default 262144)",
         COUNT(history_bytes, 0)},
        {"handshake", "SECONDS", "how long a client has to connect and join (default 10)",
         SECONDS(handshake_s, 0.1)},
        {"silence", "SECONDS", "drop a client that has sent nothing for this long (default 15)",
         SECONDS(silence_s, 0.1)},
        {"grace", "SECONDS", "how long to keep the seat of a dropped client (default 30)",
         SECONDS(grace_s, 0)},
        {"drain", "SECONDS", "how long exchanges have to finish after SIGTERM (default 30)",
         SECONDS(drain_s, 0)},
        {0},
    };
    const usage_t usage = {"irrelayd", NULL, help, options, limits};
    int status = options_parse(&usage, argc, argv, NULL);
    bool are_proxies_from_file = !settings->trusted_proxies;
    if (status == OPTIONS_GO_ON && settings->config) {
        if (!config_file_apply(&usage, settings->config, &settings->file_text)) {
            return EXIT_FAILURE;
        }
        status = options_parse(&usage, argc, argv, NULL);
    }
    if (status == OPTIONS_GO_ON) {
        status = check_proxies(settings->trusted_proxies, are_proxies_from_file);
    }
    return status == OPTIONS_GO_ON ? check(settings) : status;
}

void settings_free(settings_t *settings)
{
    free(settings->file_text);
}
