// Remembers where properties were found. Without it, XS walks an object's fields at every use of a field or a method.
#pragma once

#include "xs.h"

void property_cache_start(xsMachine *the);
