#include "power.h"

#include "../../installer/record.h"
#include "../../installer/trial.h"
#include "chip.h"
#include "clock.h"
#include "nrf_soc.h"
#include "pins.h"

#define FEEDING_TICKS (WATCHDOG_TICKS * 3 / 8)
#define FPSCR_EXCEPTION_FLAGS 0x9Fu
#define SAADC_STEPS 4096
// Against the internal 600 mV: VDD at a gain of 1/6, or a fifth of VDDH at a gain of 1/2.
#define VDD_FULL_SCALE_MV 3600
#define VDDH_FULL_SCALE_MV 6000
// Tells Adafruit's bootloader, which the XIAO has, to start the firmware without waiting for a second reset.
#define BOOTLOADER_SKIP_WAIT 0x6D

static bool woke_from_stop;
static void (*prepare_stop)(void);

void power_start(void (*before_stop)(void)) {
  prepare_stop = before_stop;
  // Outlives a restart and system off, but not the reset pin, so a double press still reaches the bootloader.
  NRF_POWER->GPREGRET = BOOTLOADER_SKIP_WAIT;

  uint32_t reasons = NRF_POWER->RESETREAS;
  NRF_POWER->RESETREAS = reasons; // They add up until cleared.
  woke_from_stop = reasons & POWER_RESETREAS_OFF_Msk;

  // It outlives a restart and then ignores these writes, so they are the same as the installer's.
  NRF_WDT->CONFIG = WDT_CONFIG_SLEEP_Msk;
  NRF_WDT->CRV = WATCHDOG_TICKS;
  NRF_WDT->RREN = WDT_RREN_RR0_Msk;
  NRF_WDT->TASKS_START = 1;
  watchdog_feed();
}

void watchdog_feed(void) {
  if (!update_is_pending()) NRF_WDT->RR[0] = WDT_RR_RR_Reload;
}

static void feed_again(xsMachine *the, Timer *timer) {
  watchdog_feed();
  timer_set(timer, FEEDING_TICKS);
}

void watchdog_keep_fed(void) {
  static Timer feeding = {.ring = feed_again};
  timer_set(&feeding, FEEDING_TICKS);
}

void sleep_until_interrupt(void) {
  // Any inexact calculation leaves the FPU's interrupt pending, which would keep the chip awake (erratum 87).
  __set_FPSCR(__get_FPSCR() & ~FPSCR_EXCEPTION_FLAGS);
  NVIC_ClearPendingIRQ(FPU_IRQn);
  check(sd_app_evt_wait());
}

static void run_saadc_task(volatile uint32_t *task, volatile uint32_t *done) {
  *done = 0;
  *task = 1;
  while (!take_event(done)) continue;
}

// The mean of 8 samples, which takes about 100 us.
static int32_t convert(uint32_t input, uint32_t gain) {
  static volatile int16_t result;
  NRF_SAADC->RESOLUTION = SAADC_RESOLUTION_VAL_12bit;
  NRF_SAADC->OVERSAMPLE = SAADC_OVERSAMPLE_OVERSAMPLE_Over8x;
  NRF_SAADC->CH[0].CONFIG = gain << SAADC_CH_CONFIG_GAIN_Pos | SAADC_CH_CONFIG_TACQ_10us << SAADC_CH_CONFIG_TACQ_Pos |
                            SAADC_CH_CONFIG_BURST_Msk;
  NRF_SAADC->CH[0].PSELP = input;
  NRF_SAADC->RESULT.PTR = (uintptr_t)&result;
  NRF_SAADC->RESULT.MAXCNT = 1;
  NRF_SAADC->ENABLE = SAADC_ENABLE_ENABLE_Enabled;
  run_saadc_task(&NRF_SAADC->TASKS_START, &NRF_SAADC->EVENTS_STARTED);
  run_saadc_task(&NRF_SAADC->TASKS_SAMPLE, &NRF_SAADC->EVENTS_END);
  run_saadc_task(&NRF_SAADC->TASKS_STOP, &NRF_SAADC->EVENTS_STOPPED);
  NRF_SAADC->ENABLE = SAADC_ENABLE_ENABLE_Disabled;
  return result;
}

void xs_power_supply_millivolts(xsMachine *the) {
  bool on_vddh = NRF_POWER->MAINREGSTATUS & POWER_MAINREGSTATUS_MAINREGSTATUS_Msk;
  int32_t scaled = on_vddh ? VDDH_FULL_SCALE_MV * convert(SAADC_CH_PSELP_PSELP_VDDHDIV5, SAADC_CH_CONFIG_GAIN_Gain1_2)
                           : VDD_FULL_SCALE_MV * convert(SAADC_CH_PSELP_PSELP_VDD, SAADC_CH_CONFIG_GAIN_Gain1_6);
  xsResult = xsInteger((scaled + SAADC_STEPS / 2) / SAADC_STEPS);
}

void xs_power_woke_from_stop(xsMachine *the) { xsResult = xsBoolean(woke_from_stop); }

void xs_power_restart(xsMachine *the) { NVIC_SystemReset(); }

void xs_power_stop(xsMachine *the) {
  prepare_stop();
  pins_prepare_stop(xsToBoolean(xsArg(0)));
  sd_power_system_off();
  // Only under a debugger, where system off is emulated. The watchdog ends it.
  for (;;) __WFE();
}
