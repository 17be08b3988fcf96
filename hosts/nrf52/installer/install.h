// The install and its rollback, free of hardware so that tests can run them on fake flash.
#pragma once

#include <stdint.h>

typedef enum {
  // The bank holds a whole firmware, perhaps on trial.
  INSTALL_START_FIRMWARE,
  // The flash failed where there is no way round.
  INSTALL_TRY_AGAIN,
} InstallResult;

// Carries on from wherever the last start was cut off. Writes no flash unless the record asks for an install.
InstallResult install_resume(void);

// What it needs of the platform. Either operation may fail silently.
const volatile uint32_t *install_flash_at(uint32_t address);
void install_flash_erase(uint32_t page_address);
void install_flash_write(uint32_t address, uint32_t word);
