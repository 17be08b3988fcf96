// Fetches the SoftDevice's Bluetooth events, and hands each to the part that it concerns.
#pragma once

#include "../system/script.h"

void radio_serve(xsMachine *the);
