// Strict NOR flash for the installer on the desktop. A broken rule ends the program.
#pragma once

#include <setjmp.h>
#include <stdbool.h>
#include <stdint.h>

#define FLASH_BYTES 0x100000u
#define NEVER (-1L)

typedef struct {
  uint32_t words[FLASH_BYTES / 4];
  uint8_t writes_since_erase[FLASH_BYTES / 4];
  long operations;
  // The operation with this number is torn, and then jumps to `power_cut`.
  long cut_at;
  jmp_buf power_cut;
  // The operation with this number silently does nothing.
  long fail_at;
  // Writes to this page silently do nothing.
  long worn_page;
} FakeFlash;

extern FakeFlash flash;

uint32_t random_word(void);
void require(bool holds, const char *rule);
