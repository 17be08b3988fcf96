// Exchanges the running firmware with the staged one, counts its trial starts, and brings the old one back.
//
// The payload lies one page into the staging area. For each page in turn, the old page is saved in the staging
// page that has just become free, and the new page takes its place. No step changes its own source, so one that
// was cut off is simply done again. docs/internals/update-format.md has the states; hosts/desktop/boot/installer.ts is
// this file's twin.
#include "install.h"

#include "record.h"

#define BLANK 0xFFFFFFFFu
#define COPY_ATTEMPTS 3u
#define WRITES_PER_WORD 2u
#define TRIAL_STARTS 3u

// The journal is four tallies, each a run of words. Any word that is not blank is a mark, even if half written.
#define TALLY_WORDS 256u
typedef enum { EXCHANGE_STEPS, TRIALS, ROLLBACK, RESTORED_PAGES } Tally;

static uint32_t mark_address(Tally tally, uint32_t index) {
  return JOURNAL_ADDRESS + 4 * (tally * TALLY_WORDS + index);
}

static uint32_t count(Tally tally) {
  uint32_t marks = 0;
  while (marks < TALLY_WORDS && *install_flash_at(mark_address(tally, marks)) != BLANK) marks++;
  return marks;
}

static bool add_mark(Tally tally) {
  uint32_t address = mark_address(tally, count(tally));
  for (uint32_t attempt = 0; attempt < WRITES_PER_WORD; attempt++) {
    install_flash_write(address, 0);
    if (*install_flash_at(address) != BLANK) return true;
  }
  return false;
}

// Copies up to a page. The rest of the page is left blank.
static bool copy_page(uint32_t to, uint32_t from, uint32_t bytes) {
  const volatile uint32_t *source = install_flash_at(from), *copy = install_flash_at(to);
  for (uint32_t attempt = 0; attempt < COPY_ATTEMPTS; attempt++) {
    install_flash_erase(to);
    uint32_t offset = 0;
    for (; offset < PAGE_BYTES; offset += 4) {
      uint32_t word = offset < bytes ? source[offset / 4] : BLANK;
      if (word != BLANK) install_flash_write(to + offset, word);
      if (copy[offset / 4] != word) break;
    }
    if (offset == PAGE_BYTES) return true;
  }
  return false;
}

static bool exchange(uint32_t payload_bytes) {
  for (uint32_t step = count(EXCHANGE_STEPS); step / 2 * PAGE_BYTES < payload_bytes; step++) {
    uint32_t offset = step / 2 * PAGE_BYTES;
    uint32_t running = BANK_ADDRESS + offset, backup = STAGING_ADDRESS + offset;
    bool copied = step % 2 == 0 ? copy_page(backup, running, PAGE_BYTES)
                                : copy_page(running, backup + PAGE_BYTES, payload_bytes - offset);
    if (!copied || !add_mark(EXCHANGE_STEPS)) return false;
  }
  return true;
}

static bool restore(void) {
  uint32_t saved_pages = (count(EXCHANGE_STEPS) + 1) / 2;
  for (uint32_t page = count(RESTORED_PAGES); page < saved_pages; page++) {
    uint32_t offset = page * PAGE_BYTES;
    if (!copy_page(BANK_ADDRESS + offset, STAGING_ADDRESS + offset, PAGE_BYTES)) return false;
    if (!add_mark(RESTORED_PAGES)) return false;
  }
  return true;
}

InstallResult install_resume(void) {
  const volatile UpdateRecord *record = (const volatile UpdateRecord *)install_flash_at(RECORD_ADDRESS);
  if (!record_asks_for_install(record)) return INSTALL_START_FIRMWARE;

  if (count(ROLLBACK) == 0) {
    if (exchange(record->payload_bytes) && count(TRIALS) < TRIAL_STARTS && add_mark(TRIALS)) {
      return INSTALL_START_FIRMWARE;
    }
    if (!add_mark(ROLLBACK)) return INSTALL_TRY_AGAIN;
  }
  if (!restore()) return INSTALL_TRY_AGAIN;
  // If this fails, the old firmware takes itself to be on trial, and erases the record.
  install_flash_erase(RECORD_ADDRESS);
  return INSTALL_START_FIRMWARE;
}
