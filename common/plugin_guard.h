/* libwebsockets loads its libuv support as a plugin. Versions after 4.1 look for it in the working
 * directory first, and would run any file there with a fitting name, such as one that came in an
 * archive. That search cannot be turned off, so the relay and the client library refuse to start
 * beside such a file. This is all inline because the library does not link common/. */
#pragma once

#include <dirent.h>
#include <libwebsockets.h>
#include <stdbool.h>
#include <string.h>

#define PLUGIN_NAME_PART "evlib_uv"

static inline bool has_plugin_in_working_directory(void)
{
    DIR *folder = LWS_LIBRARY_VERSION_NUMBER >= 4002000 ? opendir(".") : NULL;
    if (!folder) {
        return false;
    }
    const struct dirent *entry = readdir(folder);
    while (entry && !strstr(entry->d_name, PLUGIN_NAME_PART)) {
        entry = readdir(folder);
    }
    bool is_found = entry != NULL;
    closedir(folder);
    return is_found;
}

/* lws_create_context(), which fails also if the plugin would come from the working directory. */
static inline struct lws_context *
create_guarded_context(const struct lws_context_creation_info *info)
{
    lws_set_log_level(0, NULL);
    return has_plugin_in_working_directory() ? NULL : lws_create_context(info);
}
