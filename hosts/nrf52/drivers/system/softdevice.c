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

static void softdevice_failed(uint32_t id, uint32_t address, uint32_t detail) { NVIC_SystemReset(); }

void softdevice_start(void) {
  static bool is_enabled;
  if (is_enabled) return;
  is_enabled = true;
  check(sd_softdevice_enable(&low_frequency_clock, softdevice_failed));
  check(sd_power_dcdc_mode_set(MODDEF_HAS_DCDC ? NRF_POWER_DCDC_ENABLE : NRF_POWER_DCDC_DISABLE));
  enable_interrupt(SD_EVT_IRQn, LOW_PRIORITY);
}

void SD_EVT_IRQHandler(void) { event_post(EVENT_RADIO); }
