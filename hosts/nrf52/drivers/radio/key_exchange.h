// The Diffie-Hellman exchange of LE Secure Connections, on P-256, by the nRF5 SDK's Oberon library.
#pragma once

#include "ble.h"

// Makes a new key pair. The private half stays here.
void key_exchange_begin(ble_gap_lesc_p256_pk_t *own);

// Computes the shared key, and forgets the private one. If the phone's key is not on the curve, or mirrors the
// module's, the result is random, so that pairing fails at its last check and gives nothing away.
void key_exchange_finish(const ble_gap_lesc_p256_pk_t *own, const ble_gap_lesc_p256_pk_t *phones,
                         ble_gap_lesc_dhkey_t *shared);
