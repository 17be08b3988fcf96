// The flash map. An installer in the field never changes, so neither may these. See docs/internals/update-format.md.
#pragma once

#define PAGE_BYTES 0x1000u

// The running firmware. The installer has the page before it.
#define BANK_ADDRESS 0x28000u
#define BANK_BYTES 0x5F000u

// A page that ends in the image's header, then the payload.
#define STAGING_ADDRESS 0x87000u

#define RECORD_ADDRESS 0xF0000u
#define JOURNAL_ADDRESS 0xF1000u
