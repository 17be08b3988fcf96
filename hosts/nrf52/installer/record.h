// The firmware's request to install what it has verified, as modules/update/record.ts writes it.
#pragma once

#include <stdbool.h>
#include <stdint.h>

#include "flash_map.h"

#define RECORD_INSTALLING 0x31534E49u // "INS1"

typedef struct {
  uint32_t magic;
  uint32_t payload_bytes;
  uint32_t inverted_payload_bytes;
} UpdateRecord;

static inline bool record_asks_for_install(const volatile UpdateRecord *record) {
  uint32_t bytes = record->payload_bytes;
  return record->magic == RECORD_INSTALLING && record->inverted_payload_bytes == ~bytes && bytes > 0 &&
         bytes <= BANK_BYTES;
}

// True from Exit until the new firmware is confirmed. The watchdog is not fed meanwhile, which bounds a trial.
static inline bool update_is_pending(void) {
  return record_asks_for_install((const volatile UpdateRecord *)RECORD_ADDRESS);
}
