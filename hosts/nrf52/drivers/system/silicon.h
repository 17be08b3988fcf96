// What the chip needs after every reset, beyond what the SDK's start-up code does.
#pragma once

// Before the SoftDevice, which takes over the flash controller, and before any EasyDMA.
void silicon_start(void);
