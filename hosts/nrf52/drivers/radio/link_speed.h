// The two link-layer procedures that make a connection faster: longer packets, and the 2M PHY.
#pragma once

#include <stdbool.h>

#include "ble.h"

// Starts each procedure if these allow more than the default.
void link_speed_begin(uint32_t data_length, bool allows_2m);
void link_speed_end(void);

void link_speed_answer_data_length(void);
void link_speed_answer_phy(void);
void link_speed_phy_settled(uint8_t status);
