#include "key_exchange.h"

#include <stdbool.h>
#include <string.h>

#include "nrf_soc.h"
#include "ocrypto_ecdh_p256.h"

#define NUMBER_BYTES 32

static uint8_t private_key[NUMBER_BYTES];

// The SoftDevice refills its pool from the hardware's generator within a few milliseconds.
static void fill_randomly(uint8_t *number) {
  for (uint32_t at = 0; at < NUMBER_BYTES;) {
    if (sd_rand_application_vector_get(number + at, 1) == NRF_SUCCESS) at++;
  }
}

// The SoftDevice's numbers are little-endian, and Oberon's big-endian.
static void reverse_numbers(uint8_t *to, const uint8_t *from, uint32_t bytes) {
  for (uint32_t at = 0; at < bytes; at++) to[at] = from[at ^ (NUMBER_BYTES - 1)];
}

void key_exchange_begin(ble_gap_lesc_p256_pk_t *own) {
  uint8_t point[2 * NUMBER_BYTES];
  do fill_randomly(private_key);
  while (ocrypto_ecdh_p256_public_key(point, private_key) != 0);
  reverse_numbers(own->pk, point, sizeof point);
}

void key_exchange_finish(const ble_gap_lesc_p256_pk_t *own, const ble_gap_lesc_p256_pk_t *phones,
                         ble_gap_lesc_dhkey_t *shared) {
  uint8_t point[2 * NUMBER_BYTES], secret[NUMBER_BYTES];
  reverse_numbers(point, phones->pk, sizeof point);
  // X alone is compared, since the point with the opposite Y serves an impostor as well.
  bool is_mirrored = memcmp(own->pk, phones->pk, NUMBER_BYTES) == 0;
  // Oberon refuses a point that is not on the curve.
  if (is_mirrored || ocrypto_ecdh_p256_common_secret(secret, private_key, point) != 0) fill_randomly(secret);
  reverse_numbers(shared->key, secret, sizeof secret);
  memset(private_key, 0, sizeof private_key);
}
