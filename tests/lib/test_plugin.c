/* libirrelay on a machine without libwebsockets' libuv plugin. */
#include "tests/support/test.h"

#include <string.h>

/* Takes the place of libwebsockets' function, and answers as that does without the plugin. */
__attribute__((visibility("default"))) void *lws_create_context(const void *info);

void *lws_create_context(const void *info)
{
    (void)info;
    return NULL;
}

static void the_missing_plugin_is_named(void **state)
{
    (void)state;
    irrelay_client_t *client = NULL;
    int error = irrelay_open(
        &(irrelay_config_t){sizeof(irrelay_config_t), "wss://127.0.0.1:1/r/test"}, &client);
    assert_null(client);
    assert_non_null(strstr(irrelay_strerror(error), "libwebsockets-evlib-uv"));
}

int main(void)
{
    const struct CMUnitTest tests[] = {cmocka_unit_test(the_missing_plugin_is_named)};
    return cmocka_run_group_tests(tests, NULL, NULL);
}
