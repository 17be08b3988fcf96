// How XS is compiled for the chip. build.mk puts this before every C file.
#pragma once

#include <setjmp.h>

// machine.c guards XS's stack once for each event, which is far cheaper than a check at each push.
#define mxBoundsCheck 0
#define mxOptimize 1

// The firmware never catches, so a throw can restart the chip at once. This is for speed: a function that calls the
// real setjmp, as the interpreter does, has to keep all its variables in memory rather than in registers.
void machine_restart(void) __attribute__((noreturn));
#define setjmp(buffer) 0
#define longjmp(buffer, value) machine_restart()

// The SDK's headers for this chip leave it out, which GCC 14 takes for an error.
#define c_abort machine_restart
