/* The image is the installer, which no update replaces, and the firmware. See docs/internals/update-format.md. */

MEMORY
{
  INSTALLER (rx) : ORIGIN = 0x27000, LENGTH = 0x1000
  FLASH (rx) : ORIGIN = 0x28000, LENGTH = 0x5F000
  /* The SoftDevice has the RAM below. */
  RAM (rwx) : ORIGIN = 0x20008000, LENGTH = 0x38000
}

flash_staging = 0x87000;
flash_staging_bytes = 0x60000;
flash_bonds = 0xE7000;
flash_update_state = 0xF0000;
flash_settings = 0xF2000;

SECTIONS
{
  .installer :
  {
    KEEP(*(.installer_vectors))
    *install.c.o(.text* .rodata*)
    *install_boot.c.o(.text* .rodata*)
  } > INSTALLER

  .vectors : { KEEP(*(.isr_vector)) } > FLASH
  .xs : { *(.flash*) } > FLASH
}

/* Each must work while the other is replaced. The link fails if, say, the compiler makes the installer call memcpy. */
NOCROSSREFS(.installer .text)
NOCROSSREFS(.installer .xs)
NOCROSSREFS(.installer .data)
NOCROSSREFS(.installer .bss)

INCLUDE "nrf_common.ld"
