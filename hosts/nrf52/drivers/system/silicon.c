#include "silicon.h"

#include "chip.h"

// SDK 17.0.2 has no names for these registers.
#define CHIP_REVISION (*(const volatile uint32_t *)0x10000134)
#define APPROTECT_FORCEPROTECT (*(volatile uint32_t *)0x40000550)
#define APPROTECT_DISABLE (*(volatile uint32_t *)0x40000558)
#define ERRATUM_246 (*(volatile uint32_t *)0x4007AC84)

// CHIP_REVISION's value on revision 3, build code Fx0.
#define REVISION_3 5

enum { PORT_LOCKED = 0x00, PORT_OPEN = 0x5A, PORT_ERASED = 0xFF };

static uint8_t stored_port_setting(void) { return NRF_UICR->APPROTECT; }

// Takes effect at the next reset. Forcing one here would make an update on trial count as failed.
static void store_port_setting(uint8_t setting) {
  NRF_NVMC->CONFIG = NVMC_CONFIG_WEN_Wen;
  __DSB();
  NRF_UICR->APPROTECT = setting;
  __DSB();
  while (!NRF_NVMC->READY) continue;
  NRF_NVMC->CONFIG = NVMC_CONFIG_WEN_Ren;
}

static void lock_debug_port(void) {
  if (stored_port_setting() != PORT_LOCKED) store_port_setting(PORT_LOCKED);
  if (CHIP_REVISION >= REVISION_3) APPROTECT_FORCEPROTECT = 0;
}

// Revision 3 locks the port at each reset unless both the UICR and the firmware open it. Earlier chips are open while
// the UICR is erased, so theirs is left alone. A lock that the owner has stored stays.
static void keep_debug_port_open(void) {
  if (CHIP_REVISION < REVISION_3) return;
  if (stored_port_setting() == PORT_ERASED) store_port_setting(PORT_OPEN);
  APPROTECT_DISABLE = stored_port_setting();
}

void silicon_start(void) {
  // Without this, sleep may draw 350 uA after EasyDMA and the CPU have used one RAM block at the same moment.
  ERRATUM_246 = 2;
  NRF_NVMC->ICACHECNF = NVMC_ICACHECNF_CACHEEN_Msk;
  if (MODDEF_LOCK_DEBUG_PORT) {
    lock_debug_port();
  } else {
    keep_debug_port_open();
  }
}
