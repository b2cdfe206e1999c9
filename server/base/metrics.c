#include "server/base/metrics.h"

#include <uv.h>

static void print(FILE *out, const char *name, const char *type, const char *help, double value)
{
    fprintf(out, "# HELP %s %s\n# TYPE %s %s\n%s %.15g\n", name, help, name, type, name, value);
}

static double seconds_of(uv_timeval_t time)
{
    return (double)time.tv_sec + (double)time.tv_usec / 1e6;
}

void metrics_print(const metrics_t *metrics, FILE *out)
{
#define GAUGE(name, help) print(out, "irrelay_" #name, "gauge", help, (double)metrics->name);
#define TOTAL(name, help) \
    print(out, "irrelay_" #name, "counter", help, (double)metrics->totals.name);
    GAUGES(GAUGE)
    TOTALS(TOTAL)
#undef GAUGE
#undef TOTAL
    uv_rusage_t usage = {0};
    size_t resident = 0;
    uv_getrusage(&usage);
    uv_resident_set_memory(&resident);
    print(out, "process_cpu_seconds_total", "counter", "User and system processor time.",
          seconds_of(usage.ru_utime) + seconds_of(usage.ru_stime));
    print(out, "process_resident_memory_bytes", "gauge", "Resident memory.", (double)resident);
}
