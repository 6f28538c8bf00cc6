/* Whether this processor can run this build. */
#pragma once

/* The first instruction set that it lacks, or NULL. Runs on any processor. */
const char *missing_instructions(void);
