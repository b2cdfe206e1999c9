/* The services that have not been built yet do nothing. */
#include "server/link.h"

__attribute__((weak)) const service_t stand_in_service = {0};
__attribute__((weak)) const service_t gate_service = {0};
