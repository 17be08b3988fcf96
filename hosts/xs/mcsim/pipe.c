// The pipe to the virtual hardware, framed as xsnap's worker frames it: netstrings on descriptors 3 and 4.

#include "xs.h"

#include <glib-unix.h>
#include <poll.h>
#include <stdio.h>
#include <sys/stat.h>
#include <unistd.h>

#define FROM_HARDWARE 3
#define TO_HARDWARE 4
// hosts/desktop/engines/mcsim.ts explains this status to the user.
#define EXIT_MACHINE_GONE 70

static FILE *input;
static FILE *output;
static xsMachine *machine;
static xsSlot on_message;

static gboolean is_pipe(int descriptor) {
  struct stat status;
  return fstat(descriptor, &status) == 0 && S_ISFIFO(status.st_mode);
}

// On a thread of its own, since the firmware may be spinning, or held by the debugger.
static gpointer exit_on_hangup(gpointer unused) {
  struct pollfd hangup = {.fd = FROM_HARDWARE};
  while (poll(&hangup, 1, -1) < 1) {
  }
  _exit(0);
}

// After an abort the simulator deletes the machine and shows a dialog, while the other end would wait for ever.
static void exit_with_machine(void *unused) { _exit(EXIT_MACHINE_GONE); }

static gboolean call_on_message(gint descriptor, GIOCondition condition, gpointer unused) {
  xsBeginHost(machine);
  xsCallFunction0(on_message, xsUndefined);
  xsEndHost(machine);
  return G_SOURCE_CONTINUE;
}

// Waits in the simulator's own event loop, which also takes the debugger's commands.
void xs_pipe_open(xsMachine *the) {
  if (!is_pipe(FROM_HARDWARE) || !is_pipe(TO_HARDWARE))
    xsUnknownError("No virtual hardware: start this build with `hf-bl100 sim --engine mcsim`");
  input = fdopen(FROM_HARDWARE, "rb");
  output = fdopen(TO_HARDWARE, "wb");
  machine = the;
  on_message = xsArg(0);
  xsRemember(on_message);

  static xsSlot sentinel;
  sentinel = xsNewHostObject(exit_with_machine);
  xsRemember(sentinel);

  g_thread_new("hangup", exit_on_hangup, NULL);
  g_unix_fd_add(FROM_HARDWARE, G_IO_IN, call_on_message, NULL);
}

void xs_pipe_send(xsMachine *the) {
  size_t length = xsGetArrayBufferLength(xsArg(0));
  fprintf(output, "%zu:?", length + 1);
  fwrite(xsToArrayBuffer(xsArg(0)), 1, length, output);
  if (fputc(',', output) == EOF || fflush(output) == EOF) _exit(0);
}

void xs_pipe_receive(xsMachine *the) {
  int length;
  if (fscanf(input, "%d:/", &length) != 1) _exit(0);
  length -= 1;
  xsResult = xsArrayBuffer(NULL, length);
  if (fread(xsToArrayBuffer(xsResult), 1, length, input) != (size_t)length || fgetc(input) != ',') _exit(0);
}
