#include "softdevice.h"

#include "chip.h"
#include "events.h"
#include "nrf_sdm.h"
#include "nrf_soc.h"

#if MODDEF_HAS_LF_CRYSTAL
static const nrf_clock_lf_cfg_t low_frequency_clock = {
    .source = NRF_CLOCK_LF_SRC_XTAL,
    .accuracy = NRF_CLOCK_LF_ACCURACY_50_PPM,
};
#else
// Calibrated every 4 s if the temperature has changed, and every 8 s in any case.
static const nrf_clock_lf_cfg_t low_frequency_clock = {
    .source = NRF_CLOCK_LF_SRC_RC,
    .rc_ctiv = 16,
    .rc_temp_ctiv = 2,
    .accuracy = NRF_CLOCK_LF_ACCURACY_500_PPM,
};
#endif

static bool crystal_is_requested;

void softdevice_prepare(void) {
  NRF_CLOCK->TASKS_HFCLKSTART = 1;
  NRF_CLOCK->EVENTS_LFCLKSTARTED = 0;
  NRF_CLOCK->LFCLKSRC = MODDEF_HAS_LF_CRYSTAL ? CLOCK_LFCLKSRC_SRC_Xtal : CLOCK_LFCLKSRC_SRC_RC;
  NRF_CLOCK->TASKS_LFCLKSTART = 1;
}

// The SoftDevice would wait too, but does not promise to let the UART's interrupts run meanwhile.
// The clock's interrupt stays disabled, as the SoftDevice demands: becoming pending is enough to end the sleep.
static void wait_for_low_frequency_clock(void) {
  SCB->SCR |= SCB_SCR_SEVONPEND_Msk;
  NVIC_ClearPendingIRQ(POWER_CLOCK_IRQn);
  NRF_CLOCK->INTENSET = CLOCK_INTENSET_LFCLKSTARTED_Msk;
  while (!take_event(&NRF_CLOCK->EVENTS_LFCLKSTARTED)) __WFE();
  NRF_CLOCK->INTENCLR = CLOCK_INTENCLR_LFCLKSTARTED_Msk;
  take_event(&NRF_CLOCK->EVENTS_HFCLKSTARTED);
  NVIC_ClearPendingIRQ(POWER_CLOCK_IRQn);
  SCB->SCR &= ~SCB_SCR_SEVONPEND_Msk;
}

static void softdevice_failed(uint32_t id, uint32_t address, uint32_t detail) { NVIC_SystemReset(); }

void softdevice_start(void) {
  static bool is_enabled;
  if (is_enabled) return;
  is_enabled = true;
  wait_for_low_frequency_clock();
  check(sd_softdevice_enable(&low_frequency_clock, softdevice_failed));
  softdevice_want_crystal(true);
  check(sd_power_dcdc_mode_set(MODDEF_HAS_DCDC ? NRF_POWER_DCDC_ENABLE : NRF_POWER_DCDC_DISABLE));
  enable_interrupt(SD_EVT_IRQn, LOW_PRIORITY);
}

void softdevice_want_crystal(bool wanted) {
  if (wanted == crystal_is_requested) return;
  crystal_is_requested = wanted;
  check(wanted ? sd_clock_hfclk_request() : sd_clock_hfclk_release());
  // Only a flash operation reads the SoftDevice's system events, so those about the crystal would pile up.
  for (uint32_t event; sd_evt_get(&event) == NRF_SUCCESS;) continue;
}

void SD_EVT_IRQHandler(void) { event_post(EVENT_RADIO); }
