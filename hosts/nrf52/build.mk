# Steers the Moddable SDK's makefile, which follows this text. `override` wins over its later assignments.
# docs/internals/nrf52-host.md explains the build.

# There is no RTOS, and the drivers are ours. This also spares Nordic's SDK the changes that Moddable asks for.
override SDK_GLUE_OBJ =
override BOARD_SUPPORT =
override FREERTOS_OBJECTS =
override NRF_BLE_OBJECTS =
override NRF_CRYPTO_OBJECTS =
override NRF_CRYPTO_BACKEND_CC310_OBJECTS =
override NRF_HW_CRYPTO_BACKEND_OBJECTS =
override NRF_DRIVERS =
override NRF_LIBRARIES =
override NRF_SOFTDEVICE =
override SCRIPTS =
override OTHER_STUFF = env_vars
override sdk_mod = 0

# The compiler is the one on the PATH, unless NRF52_GCC_ROOT names one or Moddable's set-up has installed one.
ifeq ($(wildcard $(or $(NRF_ROOT),$(HOME)/nrf5)/arm-gnu-toolchain-*),)
NRF52_GCC_ROOT ?= $(patsubst %/bin/arm-none-eabi-gcc,%,$(shell command -v arm-none-eabi-gcc))
ifeq ($(NRF52_GCC_ROOT),)
$(error arm-none-eabi-gcc is not on the PATH. Install it, or set NRF52_GCC_ROOT to the folder that holds its bin/)
endif
endif

# These files take the place of the SDK's files of the same names.
VPATH = $(HOST_DIR)/engine/platform

# The heap is the RAM that is left over: see engine/platform/xsHost.c.
NRF52_HEAP_SIZE = 0
override LINKER_SCRIPT = $(HOST_DIR)/image.ld

OBERON = $(NRF_SDK_DIR)/external/nrf_oberon
C_INCLUDES = -I$(OBERON)/include
LIB_FILES = $(OBERON)/lib/cortex-m4/hard-float/liboberon_3.*.a

# Unlike the SDK's flags, these let the compiler find its own C library, wherever a distribution has put it.
override C_FLAGS = -c -g -std=gnu99 --specs=nano.specs -mcpu=cortex-m4 -mthumb -mfloat-abi=hard -mfpu=fpv4-sp-d16 \
	-ffunction-sections -fdata-sections -fshort-enums -fno-strict-aliasing $(OPTIMISE)
override C_DEFINES = $(NRF_C_DEFINES) -include $(HOST_DIR)/engine/options.h

OPTIMISE = -Os
# What runs for every packet is compiled for speed.
FAST = property_cache memory main script clock backlog bursts receiver transmitter notifier event_limit
$(addprefix %/,$(FAST:=.c.o)): OPTIMISE = -O2
# The interpreter is both smaller and faster this way than with -O2, as long as each opcode keeps its own last lines.
%/xsRun.c.o: OPTIMISE += -fno-gcse -fno-crossjumping -fno-tree-tail-merge
# Or the compiler would turn memset's loop into a call of memset.
%/memory.c.o: OPTIMISE += -fno-builtin -fno-tree-loop-distribute-patterns
# The installer may not call the C library, which an update replaces.
%/install.c.o %/install_boot.c.o: OPTIMISE = -Os -fno-builtin

# XS puts all of a file's tables in one section, and the linker would keep Unicode's for the sake of their neighbours.
%/xsCommon.c.o %/xsString.c.o %/mc.xs.c.o: OPTIMISE += '-Dsection(name)=unused'

# Calls of NAME go to __wrap_NAME in engine/, so that the linker can drop the original.
REPLACED = fxIntegerToString fxNumberToString fxStringToNumber fx_Number_prototype_toString \
	fx_pow memmove memset qsort snprintf vsnprintf
LDFLAGS = $(REPLACED:%=-Wl,--wrap=%)

.EXTRA_PREREQS = $(HOST_DIR)/build.mk $(HOST_DIR)/engine/options.h $(LINKER_SCRIPT)
