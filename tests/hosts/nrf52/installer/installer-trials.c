// Runs the chip's installer on fake flash, for installer.test.js.
//
//   installer-trials start < FLASH > FLASH
//   installer-trials cuts|failures|brownouts|wear PAYLOAD_BYTES good|bad
//
// A good firmware confirms itself, a bad one never does. Prints how many runs ended in each firmware.
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "fake-flash.h"
#include "install.h"
#include "record.h"

static uint32_t old_firmware[BANK_BYTES / 4], new_firmware[BANK_BYTES / 4];
static uint32_t payload_bytes, used_bytes;
static bool is_good;
static long ended_old, ended_new;

static void load(uint32_t address, const void *words, uint32_t bytes) {
  memcpy(&flash.words[address / 4], words, bytes);
  memset(&flash.writes_since_erase[address / 4], 1, bytes / 4);
}

static bool bank_holds(const uint32_t *firmware, uint32_t bytes) {
  return memcmp(&flash.words[BANK_ADDRESS / 4], firmware, bytes) == 0;
}

static void make_firmware(uint32_t *words) {
  for (uint32_t word = 0; word < BANK_BYTES / 4; word++) words[word] = word % 50 == 7 ? ~0u : random_word();
}

// Leaves the flash as Exit does.
static void stage(void) {
  const UpdateRecord record = {RECORD_INSTALLING, payload_bytes, ~payload_bytes};
  load(BANK_ADDRESS, old_firmware, used_bytes);
  load(STAGING_ADDRESS, new_firmware, PAGE_BYTES);
  load(STAGING_ADDRESS + PAGE_BYTES, new_firmware, used_bytes);
  memset(&flash.words[RECORD_ADDRESS / 4], 0xFF, 2 * PAGE_BYTES);
  memset(&flash.writes_since_erase[RECORD_ADDRESS / 4], 0, 2 * PAGE_BYTES / 4);
  load(RECORD_ADDRESS, &record, sizeof record);
  flash.operations = 0;
}

static bool is_pending(void) { return record_asks_for_install((UpdateRecord *)&flash.words[RECORD_ADDRESS / 4]); }

// One start of the chip, up to the firmware's confirmation.
static void start(void) {
  if (setjmp(flash.power_cut)) return;
  if (install_resume() == INSTALL_TRY_AGAIN) return;
  bool is_old = bank_holds(old_firmware, used_bytes);
  require(is_old || bank_holds(new_firmware, payload_bytes), "only a whole firmware is started");
  if (is_pending() && (is_old || is_good)) install_flash_erase(RECORD_ADDRESS);
}

// With `brownouts`, every start is cut off within that many operations.
static void run_update(long brownouts) {
  stage();
  for (int starts = 0; is_pending(); starts++) {
    require(starts < (brownouts ? 10000 : 10), "the update ends");
    if (brownouts) flash.cut_at = flash.operations + random_word() % brownouts;
    start();
  }
  long operations = flash.operations;
  start();
  require(flash.operations == operations, "a start after the update writes nothing");
  if (bank_holds(old_firmware, used_bytes))
    ended_old++;
  else
    ended_new++;
}

static int start_given_flash(void) {
  require(fread(flash.words, FLASH_BYTES, 1, stdin) == 1, "the input is all of the flash");
  install_resume();
  return fwrite(flash.words, FLASH_BYTES, 1, stdout) != 1;
}

int main(int argument_count, char **arguments) {
  if (argument_count != 4) return start_given_flash();
  const char *trouble = arguments[1];
  payload_bytes = atoi(arguments[2]);
  is_good = strcmp(arguments[3], "good") == 0;
  used_bytes = (payload_bytes + PAGE_BYTES - 1) / PAGE_BYTES * PAGE_BYTES;
  make_firmware(old_firmware);
  make_firmware(new_firmware);

  run_update(0);
  long operations = flash.operations;
  ended_old = ended_new = 0;
  if (strcmp(trouble, "cuts") == 0) {
    for (flash.cut_at = 0; flash.cut_at < operations; flash.cut_at++) run_update(0);
  } else if (strcmp(trouble, "failures") == 0) {
    for (flash.fail_at = 0; flash.fail_at < operations; flash.fail_at++) run_update(0);
  } else if (strcmp(trouble, "brownouts") == 0) {
    for (int run = 0; run < 20; run++) run_update(3000);
  } else {
    for (uint32_t offset = 0; offset < used_bytes; offset += PAGE_BYTES) {
      flash.worn_page = STAGING_ADDRESS + offset;
      run_update(0);
    }
  }
  printf("{\"operations\":%ld,\"old\":%ld,\"new\":%ld}\n", operations, ended_old, ended_new);
  return 0;
}
