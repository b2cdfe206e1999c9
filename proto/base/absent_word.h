/* This has a header of its own so that the firmware can include it. */
#pragma once

/* What a Multi16 transfer shows in the place of a unit that takes no part in it. */
#define IRR_ABSENT_WORD 0xFFFF
