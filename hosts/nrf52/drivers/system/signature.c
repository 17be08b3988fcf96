// ECDSA P-256 with SHA-256, by the nRF5 SDK's Oberon library, in software.
#include "ocrypto_ecdsa_p256.h"
#include "power.h"
#include "script.h"

#define FLASH_BYTES 0x100000u
#define SIGNATURE_BYTES 64u
#define KEY_BYTES 64u

void xs_crypto_verify(xsMachine *the) {
  uint32_t address = xsToInteger(xsArg(0)), length = xsToInteger(xsArg(1));
  Bytes signature = script_bytes(the, &xsArg(2)), key = script_bytes(the, &xsArg(3));
  if (address > FLASH_BYTES || length > FLASH_BYTES - address) xsRangeError("bad flash range");
  if (signature.length != SIGNATURE_BYTES || key.length != KEY_BYTES) xsRangeError("bad signature or key");
  watchdog_feed();
  xsResult = xsBoolean(ocrypto_ecdsa_p256_verify(signature.data, (const uint8_t *)address, length, key.data) == 0);
}
