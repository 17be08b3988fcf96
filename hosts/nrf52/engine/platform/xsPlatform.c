// The hooks that XS needs of a platform. Stands in for the SDK's file of this name, which needs FreeRTOS.
#include "xsAll.h"

void fxCreateMachinePlatform(txMachine *the) {}

void fxDeleteMachinePlatform(txMachine *the) {}

// An uncaught exception, or no memory left.
void fxAbort(txMachine *the, int status) { NVIC_SystemReset(); }

// Nothing would run the jobs: the firmware uses no promises.
void fxQueuePromiseJobs(txMachine *the) { fxAbort(the, XS_DEAD_STRIP_EXIT); }

// The destructor of a SharedArrayBuffer, of which there are none.
void fxReleaseSharedChunk(void *data) {}
