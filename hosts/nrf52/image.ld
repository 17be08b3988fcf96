MEMORY
{
  FLASH (rx) : ORIGIN = 0x27000, LENGTH = 380K
  /* The SoftDevice has the RAM below. */
  RAM (rwx) : ORIGIN = 0x20008000, LENGTH = 0x38000
}

flash_staging = 0x87000;
flash_staging_bytes = 0x60000;
flash_update_state = 0xF0000;
flash_settings = 0xF2000;

SECTIONS
{
  .xs : { *(.flash*) } > FLASH
} INSERT AFTER .text

INCLUDE "nrf_common.ld"
