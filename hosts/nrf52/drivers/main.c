// Starts the chip and the firmware, then serves events for ever. There is no RTOS: one loop, on one stack.
#include "radio/radio.h"
#include "system/chip.h"
#include "system/clock.h"
#include "system/events.h"
#include "system/flash.h"
#include "system/pins.h"
#include "system/power.h"
#include "system/script.h"
#include "system/softdevice.h"
#include "uart/backlog.h"
#include "uart/uart.h"
#include "xsHosts.h"

volatile bool events_due[EVENT_COUNT];

static void (*const serve[EVENT_COUNT])(xsMachine *the) = {
    [EVENT_RADIO] = radio_serve,           [EVENT_UART_RECEIVED] = backlog_serve,
    [EVENT_UART_FENCE] = uart_serve_fence, [EVENT_UART_ACTIVITY] = uart_serve_activity,
    [EVENT_MANUFACTURE] = pins_serve,      [EVENT_TIMER] = clock_serve,
};

// Gives each event that is due one turn. A flash operation that it starts is finished before the next.
static bool serve_due_events(xsMachine *the) {
  bool served = false;
  for (Event event = 0; event < EVENT_COUNT; event++) {
    if (!events_due[event]) continue;
    events_due[event] = false;
    serve[event](the);
    flash_finish(the);
    served = true;
  }
  return served;
}

int main(void) {
  pins_start();
  power_start();
  softdevice_start();
  clock_start();
  watchdog_keep_fed();

  xsMachine *machine = modCloneMachine(NULL, NULL);
  if (!machine) NVIC_SystemReset();
  modRunMachineSetup(machine);

  xsBeginHost(machine);
  flash_finish(the);
  for (;;) {
    if (!serve_due_events(the)) sleep_until_interrupt();
  }
  xsEndHost(machine);
}
