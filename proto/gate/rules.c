#include "proto/gate/rules.h"

#include <string.h>
#include <strings.h>

#define BURST_SECONDS 4

static bool is_named(const char *entry, size_t length, const char *name)
{
    while (length > 0 && entry[length - 1] == ' ') {
        length--;
    }
    return length > 0 && strlen(name) == length && strncasecmp(entry, name, length) == 0;
}

bool irr_gate_allows(const char *feeders, const char *name)
{
    bool allowed = false;
    for (const char *entry = feeders; *(entry += strspn(entry, ", "));) {
        size_t length = strcspn(entry, ",");
        if (*entry == '-' && is_named(entry + 1, length - 1, name)) {
            return false;
        }
        allowed |= is_named(entry, length, name) || is_named(entry, length, IRR_GATE_ANYONE);
        entry += length;
    }
    return allowed;
}

static int64_t *find_account(irr_gate_rates_t *rates, const irr_gate_member_t *feeder,
                             int64_t now_ns)
{
    int spare = -1, inherited = -1;
    for (int i = 0; i < IRR_GATE_MAX_ACCOUNTS; i++) {
        const irr_gate_member_t *owner = &rates->accounts[i].feeder;
        if (owner->id == feeder->id) {
            return &rates->accounts[i].paid_ns;
        }
        if (rates->accounts[i].paid_ns <= now_ns) {
            spare = i;
        } else if (owner->id == 0 && strcasecmp(owner->name, feeder->name) == 0) {
            inherited = i;
        }
    }
    int index = inherited >= 0 ? inherited : spare;
    if (index < 0) {
        return NULL;
    }
    rates->accounts[index].feeder = *feeder;
    return &rates->accounts[index].paid_ns;
}

void irr_gate_note_departure(irr_gate_rates_t *rates, uint64_t id)
{
    for (int i = 0; i < IRR_GATE_MAX_ACCOUNTS; i++) {
        if (rates->accounts[i].feeder.id == id) {
            rates->accounts[i].feeder.id = 0;
        }
    }
}

int irr_gate_charge(irr_gate_rates_t *rates, const irr_gate_member_t *feeder, unsigned per_minute,
                    int64_t now_ns)
{
    int64_t *paid_ns = find_account(rates, feeder, now_ns);
    int64_t cost_ns = 60 * IRR_SECOND / per_minute;
    int64_t burst = irr_max(1, irr_min(per_minute * BURST_SECONDS / 60, IRR_GATE_MAX_BURST));
    int64_t left = paid_ns ? (burst * cost_ns - irr_max(*paid_ns - now_ns, 0)) / cost_ns : 0;
    if (left < 1) {
        return -1;
    }
    *paid_ns = irr_max(*paid_ns, now_ns) + cost_ns;
    return (int)left - 1;
}
