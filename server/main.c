#include "common/profile_file.h"
#include "server/server.h"

#include <stdio.h>
#include <stdlib.h>
#include <sys/resource.h>

#ifdef __GLIBC__
#include <malloc.h>
#endif

/* libwebsockets sizes its tables by the limit when it starts, and mistakes a huge one. */
static void fit_descriptor_limit(const settings_t *settings)
{
    const rlim_t per_connection = 3; /* with TLS */
    const rlim_t spare = 256;
    struct rlimit limit;
    if (getrlimit(RLIMIT_NOFILE, &limit) == 0) {
        rlim_t wanted =
            (rlim_t)irr_min(settings->max_connections, 1000000) * per_connection + spare;
        limit.rlim_cur = wanted < limit.rlim_max ? wanted : limit.rlim_max;
        setrlimit(RLIMIT_NOFILE, &limit);
    }
}

/* Handshakes share libuv's threads with uploads, and must not queue up behind them. */
static void fit_thread_pool(const settings_t *settings)
{
    const int64_t for_handshakes = 2;
    char threads[24];
    snprintf(threads, sizeof threads, "%d",
             (int)(irr_min(settings->max_uploads, 64) + for_handshakes));
    setenv("UV_THREADPOOL_SIZE", threads, false);
}

/* glibc raises its threshold for mapped blocks whenever a large one is freed, and from then on it
 * keeps the memory of each upload. Setting the threshold, even to its default, stops that. */
static void return_large_blocks_when_freed(void)
{
#ifdef __GLIBC__
    const int threshold_bytes = 128 * 1024;
    mallopt(M_MMAP_THRESHOLD, threshold_bytes);
#endif
}

int main(int argc, char **argv)
{
    settings_t settings;
    irr_profile_t profile;
    int status = settings_read(&settings, argc, argv);
    if (status == OPTIONS_GO_ON) {
        status = profile_load("irrelayd", settings.profile, &profile);
        if (status == EXIT_SUCCESS) {
            signal(SIGPIPE, SIG_IGN);
            fit_descriptor_limit(&settings);
            fit_thread_pool(&settings);
            return_large_blocks_when_freed();
            status = server_run(&settings, &profile);
        }
    }
    settings_free(&settings);
    return status;
}
