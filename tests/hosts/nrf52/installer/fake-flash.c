#include "fake-flash.h"

#include <stdio.h>
#include <stdlib.h>

#include "flash_map.h"
#include "install.h"

FakeFlash flash = {.cut_at = NEVER, .fail_at = NEVER, .worn_page = NEVER};

uint32_t random_word(void) {
  static uint32_t state = 0x2B00;
  state ^= state << 13;
  state ^= state >> 17;
  return state ^= state << 5;
}

void require(bool holds, const char *rule) {
  if (holds) return;
  fprintf(stderr, "Broken, with a cut at %ld and a failure at %ld: %s\n", flash.cut_at, flash.fail_at, rule);
  exit(1);
}

static bool belongs_to_updates(uint32_t address) {
  return (address >= BANK_ADDRESS && address < STAGING_ADDRESS + BANK_BYTES) ||
         (address >= RECORD_ADDRESS && address < JOURNAL_ADDRESS + PAGE_BYTES);
}

// The bits that a torn operation gets to: none, all, or any.
static uint32_t torn_bits(uint32_t manner) { return manner % 4 == 0 ? 0 : manner % 4 == 1 ? ~0u : random_word(); }

const volatile uint32_t *install_flash_at(uint32_t address) { return &flash.words[address / 4]; }

void install_flash_erase(uint32_t address) {
  require(address % PAGE_BYTES == 0 && belongs_to_updates(address), "an erase is of a page that updates own");
  long number = flash.operations++;
  if (number == flash.fail_at) return;
  bool is_cut = number == flash.cut_at;
  uint32_t manner = random_word();
  for (uint32_t word = address / 4; word < (address + PAGE_BYTES) / 4; word++) {
    flash.words[word] |= is_cut ? torn_bits(manner) : ~0u;
    // However it reads, a page whose erase was torn must be erased again.
    flash.writes_since_erase[word] = is_cut ? 2 : 0;
  }
  if (is_cut) longjmp(flash.power_cut, 1);
}

void install_flash_write(uint32_t address, uint32_t word) {
  require(address % 4 == 0 && belongs_to_updates(address), "a write is of a word that updates own");
  require(++flash.writes_since_erase[address / 4] <= 2, "a word takes two writes after a whole erase");
  long number = flash.operations++;
  if (number == flash.fail_at || address - address % PAGE_BYTES == flash.worn_page) return;
  bool is_cut = number == flash.cut_at;
  flash.words[address / 4] &= is_cut ? word | ~torn_bits(random_word()) : word;
  if (is_cut) longjmp(flash.power_cut, 1);
}
