// The one advertising set, and the address.
#pragma once

#include <stdint.h>

void advertiser_set_power(int8_t dbm);

// The connection that ended advertising has been fetched.
void advertiser_connected(void);
