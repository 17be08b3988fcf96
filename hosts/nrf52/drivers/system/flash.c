#include "flash.h"

#include "chip.h"
#include "nrf_soc.h"
#include "power.h"

#define FLASH_BYTES 0x100000u
#define PAGE_BYTES 4096u
#define MAX_WRITE_BYTES 256u
// Beside a busy radio the SoftDevice may find no time for an operation, and then has not begun it.
#define MAX_ATTEMPTS 5
// The firmware tries a failed save twice more, and its DENY is still due within 500 ms.
#define ATTEMPTS_AFTER_FAILURE 2

// The linker script's. Their addresses are the values.
extern char flash_settings[], flash_bonds[], flash_update_state[], flash_staging[], flash_staging_bytes[];

FlashOperation flash_wanted;
static uint32_t *target;
static uint32_t words[MAX_WRITE_BYTES / 4];
static uint32_t word_count;
static xsSlot done;

static bool softdevice_succeeds(void) {
  uint32_t event;
  uint32_t result = flash_wanted == FLASH_ERASE ? sd_flash_page_erase((uintptr_t)target / PAGE_BYTES)
                                                : sd_flash_write(target, words, word_count);
  if (result != NRF_SUCCESS) return false;
  for (;;) {
    if (sd_evt_get(&event) != NRF_SUCCESS) {
      sleep_until_interrupt();
    } else if (event == NRF_EVT_FLASH_OPERATION_SUCCESS || event == NRF_EVT_FLASH_OPERATION_ERROR) {
      return event == NRF_EVT_FLASH_OPERATION_SUCCESS;
    }
  }
}

// The flash controller does not report a worn cell.
static bool reads_back(void) {
  const volatile uint32_t *flash = target;
  for (uint32_t at = 0; at < word_count; at++) {
    if (flash_wanted == FLASH_ERASE ? ~flash[at] : flash[at] & ~words[at]) return false;
  }
  return true;
}

static bool carry_out(void) {
  static bool has_timed_out;
  for (int left = has_timed_out ? ATTEMPTS_AFTER_FAILURE : MAX_ATTEMPTS; left > 0; left--) {
    watchdog_feed();
    has_timed_out = !softdevice_succeeds();
    if (!has_timed_out) return reads_back();
  }
  return false;
}

void flash_serve(xsMachine *the) {
  bool succeeded = carry_out();
  flash_wanted = FLASH_NOTHING;
  xsCallFunction1(done, xsUndefined, xsBoolean(succeeded));
}

static bool lies_in(uint32_t address, const char *start, uint32_t bytes) { return address - (uintptr_t)start < bytes; }

// No slip in TypeScript can reach the firmware itself, the installer or the bootloader.
static void prepare(xsMachine *the, uint32_t address, uint32_t bytes, xsSlot callback) {
  bool is_ours = lies_in(address, flash_settings, 2 * PAGE_BYTES) || lies_in(address, flash_bonds, 2 * PAGE_BYTES) ||
                 lies_in(address, flash_update_state, 2 * PAGE_BYTES) ||
                 lies_in(address, flash_staging, (uintptr_t)flash_staging_bytes);
  if (!is_ours || (address | bytes) % 4 || address % PAGE_BYTES + bytes > PAGE_BYTES) xsRangeError("bad flash range");
  if (flash_wanted != FLASH_NOTHING) xsUnknownError("the flash is busy");
  target = (uint32_t *)address;
  word_count = bytes / 4;
  script_keep(the, &done, callback);
}

void xs_flash_erase(xsMachine *the) {
  prepare(the, xsToInteger(xsArg(0)), PAGE_BYTES, xsArg(1));
  flash_wanted = FLASH_ERASE;
}

void xs_flash_write(xsMachine *the) {
  uint32_t address = xsToInteger(xsArg(0));
  Bytes bytes = script_bytes(the, &xsArg(1));
  if (bytes.length > MAX_WRITE_BYTES) xsRangeError("flash write too long");
  prepare(the, address, bytes.length, xsArg(2));
  memcpy(words, bytes.data, bytes.length);
  flash_wanted = FLASH_WRITE;
}

Bytes flash_range(xsMachine *the) {
  uint32_t address = xsToInteger(xsArg(0)), length = xsToInteger(xsArg(1));
  if (address > FLASH_BYTES || length > FLASH_BYTES - address) xsRangeError("bad flash range");
  return (Bytes){(uint8_t *)address, length};
}

void xs_flash_read(xsMachine *the) {
  Bytes range = flash_range(the);
  xsResult = xsArrayBuffer(range.data, range.length);
}

void xs_flash_layout(xsMachine *the) {
  xsResult = xsNewObject();
  xsDefine(xsResult, xsID_settings, xsInteger((uintptr_t)flash_settings), xsDefault);
  xsDefine(xsResult, xsID_bonds, xsInteger((uintptr_t)flash_bonds), xsDefault);
  xsDefine(xsResult, xsID_updateState, xsInteger((uintptr_t)flash_update_state), xsDefault);
  xsDefine(xsResult, xsID_staging, xsInteger((uintptr_t)flash_staging), xsDefault);
  xsDefine(xsResult, xsID_stagingBytes, xsInteger((uintptr_t)flash_staging_bytes), xsDefault);
}
