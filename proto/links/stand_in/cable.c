#include "proto/links/stand_in/cable.h"

#include "proto/base/absent_word.h"

#define BAUD_115200 3

enum {
    PARENT,
    CHILD,
    UNITS
};

void irr_cable_answer(const irr_cable_t *cable, irrelay_transfer_t *transfer)
{
    transfer->units = UNITS;
    transfer->gates[CHILD] = 0;
    transfer->words[CHILD] =
        irr_driver_transfer(cable->driver, transfer->start_ns, transfer->words[PARENT]);
    irr_trace_transfer(cable->trace, transfer);
}

void irr_cable_skip_to(const irr_cable_t *cable, int64_t time_ns)
{
    for (int64_t start_ns; (start_ns = irr_driver_next_transfer_ns(cable->driver)) < time_ns;) {
        irr_driver_transfer(cable->driver, start_ns, IRR_ABSENT_WORD);
    }
}

bool irr_cable_next_transfer(const irr_cable_t *cable, int64_t from_ns, int64_t time_ns,
                             irrelay_transfer_t *transfer)
{
    irr_cable_skip_to(cable, irr_min(from_ns, time_ns));
    int64_t start_ns = irr_driver_next_transfer_ns(cable->driver);
    if (start_ns >= time_ns) {
        return false;
    }
    uint16_t word = cable->offer->word;
    *transfer = (irrelay_transfer_t){
        .start_ns = start_ns,
        .baud = BAUD_115200,
        .units = UNITS,
        .position = CHILD,
        .words = {irr_driver_transfer(cable->driver, start_ns, word), word, IRR_ABSENT_WORD,
                  IRR_ABSENT_WORD},
    };
    irr_trace_transfer(cable->trace, transfer);
    return true;
}
