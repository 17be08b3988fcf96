#include "xsAll.h"
// The engine's own header has to come first.
#include "machine.h"
#include "property_cache.h"
#include "xsHosts.h"

// What lies beyond the guard, so that a stack that is a little too deep damages nothing before it is noticed.
#define SPARE_STACK_SLOTS 256

uint32_t *machine_stack_guard;

void machine_restart(void) { NVIC_SystemReset(); }

xsMachine *machine_create(void) {
  txMachine *the = modCloneMachine(NULL, NULL);
  if (!the) machine_restart();
  // Every push writes the word that holds the slot's kind.
  machine_stack_guard = (uint32_t *)((uintptr_t)&the->stackBottom[SPARE_STACK_SLOTS].kind & ~3u);
  *machine_stack_guard = MACHINE_STACK_GUARD;
  return the;
}

// Every module was loaded when the image was linked. Looking `main` up in their list keeps XS's loader out of flash.
void machine_run_main(xsMachine *the) {
  txID name = fxID(the, ((txPreparation *)the->preparation)->main);
  txSlot *module = the->stackIntrinsics[-1 - mxProgramStackIndex].value.reference->next;
  while (module && module->ID != name) module = module->next;
  if (!module) machine_restart();

  property_cache_start(the);
  mxPushUndefined();
  mxPushSlot(module);
  mxGetID(mxID(_default));
  mxCall();
  mxRunCount(0);
  mxPop();
}
