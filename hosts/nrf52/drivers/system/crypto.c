// Signatures, by the nRF5 SDK's Oberon library, and private addresses, by the chip's AES block.
#include "chip.h"
#include "flash.h"
#include "nrf_soc.h"
#include "ocrypto_ecdsa_p256.h"
#include "power.h"
#include "script.h"

#define SIGNATURE_BYTES 64u
#define PUBLIC_KEY_BYTES 64u

// An address as the board interface has it: its type, then a hash and a random part, least significant byte first.
enum { HASH_AT = 1, RANDOM_AT = 4, PART_BYTES = 3, ADDRESS_BYTES = 7 };

void xs_crypto_verify(xsMachine *the) {
  Bytes message = flash_range(the);
  Bytes signature = script_bytes(the, &xsArg(2)), key = script_bytes(the, &xsArg(3));
  if (signature.length != SIGNATURE_BYTES || key.length != PUBLIC_KEY_BYTES) xsRangeError("bad signature or key");
  watchdog_feed();
  xsResult = xsBoolean(ocrypto_ecdsa_p256_verify(signature.data, message.data, message.length, key.data) == 0);
}

// The function `ah` of the Bluetooth Core specification, Vol 3, Part H, 2.2.2. AES has the opposite byte order.
void xs_crypto_resolves(xsMachine *the) {
  Bytes address = script_bytes(the, &xsArg(0)), key = script_bytes(the, &xsArg(1));
  if (address.length != ADDRESS_BYTES || key.length != SOC_ECB_KEY_LENGTH) xsRangeError("bad address or key");

  const uint32_t last = SOC_ECB_KEY_LENGTH - 1;
  nrf_ecb_hal_data_t block = {0};
  for (uint32_t at = 0; at <= last; at++) block.key[last - at] = key.data[at];
  for (uint32_t at = 0; at < PART_BYTES; at++) block.cleartext[last - at] = address.data[RANDOM_AT + at];
  check(sd_ecb_block_encrypt(&block));

  bool matches = true;
  for (uint32_t at = 0; at < PART_BYTES; at++) matches &= block.ciphertext[last - at] == address.data[HASH_AT + at];
  xsResult = xsBoolean(matches);
}
