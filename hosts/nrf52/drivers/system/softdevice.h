// Nordic's S140 SoftDevice, apart from its Bluetooth stack.
#pragma once

// The first call takes as long as the 32 kHz crystal needs to start: about 250 ms. Later ones do nothing.
void softdevice_start(void);
