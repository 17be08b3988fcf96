// The first code of ours to run, straight from the SoftDevice or the board's bootloader.
// It has no variables outside the stack, and calls nothing in the bank, which may be half exchanged.
#include "install.h"
#include "nrf.h"
#include "nrf_sdm.h"
#include "record.h"
#include "trial.h"

#define RAM_END 0x20040000u

const volatile uint32_t *install_flash_at(uint32_t address) { return (const volatile uint32_t *)address; }

static void set_flash_mode(uint32_t mode) {
  NRF_NVMC->CONFIG = mode;
  __DSB();
}

static void finish_flash_operation(void) {
  __DSB();
  while (!NRF_NVMC->READY) {
  }
  set_flash_mode(NVMC_CONFIG_WEN_Ren);
}

static void feed_watchdog(void) { NRF_WDT->RR[0] = WDT_RR_RR_Reload; }

void install_flash_erase(uint32_t page_address) {
  feed_watchdog();
  set_flash_mode(NVMC_CONFIG_WEN_Een);
  NRF_NVMC->ERASEPAGE = page_address;
  finish_flash_operation();
}

void install_flash_write(uint32_t address, uint32_t word) {
  set_flash_mode(NVMC_CONFIG_WEN_Wen);
  *(volatile uint32_t *)address = word;
  finish_flash_operation();
}

static void start_trial_watchdog(void) {
  // One that outlived a restart with other settings cannot be changed. Only its own reset stops it.
  while (NRF_WDT->RUNSTATUS &&
         (NRF_WDT->CONFIG != WDT_CONFIG_SLEEP_Msk || NRF_WDT->CRV != WATCHDOG_TICKS || NRF_WDT->RREN != 1)) {
  }
  NRF_WDT->CONFIG = WDT_CONFIG_SLEEP_Msk;
  NRF_WDT->CRV = WATCHDOG_TICKS;
  NRF_WDT->RREN = 1;
  NRF_WDT->TASKS_START = 1;
  feed_watchdog();
}

static void restart(void) { NVIC_SystemReset(); }

static void start_firmware(void) {
  const volatile uint32_t *vectors = install_flash_at(BANK_ADDRESS);
  if (sd_softdevice_vector_table_base_set(BANK_ADDRESS) != NRF_SUCCESS) restart();
  __asm volatile("msr msp, %0\n bx %1" : : "r"(vectors[0]), "r"(vectors[1]));
}

static void boot(void) {
  if (update_is_pending()) {
    start_trial_watchdog();
    if (install_resume() == INSTALL_TRY_AGAIN) restart();
    feed_watchdog();
  }
  start_firmware();
}

// No interrupt is enabled here, and every fault escalates to a HardFault.
__attribute__((section(".installer_vectors"), used)) static const struct {
  uint32_t stack;
  void (*reset)(void), (*nmi)(void), (*hard_fault)(void);
} vectors = {RAM_END, boot, restart, restart};
