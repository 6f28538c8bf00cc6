/* Whether this processor can run this build. */
#pragma once

/* The first instruction set that the build needs and the processor lacks, or NULL. Safe to call on
 * any processor. */
const char *missing_instructions(void);
