#include "pins.h"

#include "chip.h"
#include "events.h"

static xsSlot manufacture_fell;
static void (*report_wakeup)(void);

static void sense(uint32_t pin, nrf_gpio_pin_pull_t pull, nrf_gpio_pin_sense_t level) {
  nrf_gpio_cfg(pin, NRF_GPIO_PIN_DIR_INPUT, NRF_GPIO_PIN_INPUT_CONNECT, pull, NRF_GPIO_PIN_S0S1, level);
  nrf_gpio_pin_latch_clear(pin);
}

void pins_start(void (*wakeup_may_have_changed)(void)) {
  report_wakeup = wakeup_may_have_changed;
  drive_pin(MODDEF_PIN_TX, true);
  // The inputs are connected before they sense, or their latches could be set for no reason (erratum 210).
  sense(MODDEF_PIN_WAKEUP, NRF_GPIO_PIN_PULLDOWN, NRF_GPIO_PIN_NOSENSE);
  sense(MODDEF_PIN_MANUFACTURE, NRF_GPIO_PIN_PULLDOWN, NRF_GPIO_PIN_NOSENSE);
  // After system off, the event of the pin that ended it is still there.
  NRF_GPIOTE->EVENTS_PORT = 0;
  NRF_GPIOTE->INTENSET = GPIOTE_INTENSET_PORT_Msk;
  enable_interrupt(GPIOTE_IRQn, WIRE_PRIORITY);
}

void pins_watch_wakeup(bool is_high) {
  // The pull-down is for an unwired pin, and would draw current from a high one.
  if (is_high) return sense(MODDEF_PIN_WAKEUP, NRF_GPIO_PIN_NOPULL, NRF_GPIO_PIN_SENSE_LOW);
  sense(MODDEF_PIN_WAKEUP, NRF_GPIO_PIN_PULLDOWN, NRF_GPIO_PIN_SENSE_HIGH);
}

// Both pins raise the one PORT event. Their latches tell which did, however short the pulse.
void GPIOTE_IRQHandler(void) {
  take_event(&NRF_GPIOTE->EVENTS_PORT);
  if (nrf_gpio_pin_latch_get(MODDEF_PIN_MANUFACTURE)) {
    sense(MODDEF_PIN_MANUFACTURE, NRF_GPIO_PIN_PULLDOWN, NRF_GPIO_PIN_NOSENSE);
    event_post(EVENT_MANUFACTURE);
  }
  report_wakeup();
}

void pins_serve(xsMachine *the) { xsCallFunction0(manufacture_fell, xsUndefined); }

void pins_prepare_stop(bool wake_on_manufacture) {
  NVIC_DisableIRQ(GPIOTE_IRQn);
  nrf_gpio_cfg_default(MODDEF_PIN_CTS);
  sense(MODDEF_PIN_WAKEUP, NRF_GPIO_PIN_PULLDOWN, NRF_GPIO_PIN_SENSE_HIGH);
  if (!wake_on_manufacture) return nrf_gpio_cfg_default(MODDEF_PIN_MANUFACTURE);
  sense(MODDEF_PIN_MANUFACTURE, NRF_GPIO_PIN_PULLDOWN, NRF_GPIO_PIN_SENSE_HIGH);
}

void xs_pins_manufacture(xsMachine *the) { xsResult = xsBoolean(nrf_gpio_pin_read(MODDEF_PIN_MANUFACTURE)); }

void xs_pins_watch_manufacture(xsMachine *the) {
  script_keep(the, &manufacture_fell, xsArg(0));
  nrf_gpio_cfg_sense_set(MODDEF_PIN_MANUFACTURE, NRF_GPIO_PIN_SENSE_LOW);
}
