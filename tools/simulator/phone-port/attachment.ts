import { Option } from "commander";
import { openPort } from "../ports/open.js";
import { Outbox } from "../ports/outbox.js";
import { carriesData, SERVICE_CHOICES, type ServiceChoice } from "../session/app.js";
import type { Attachment } from "../session/attachment.js";

/** A second port, whose bytes the virtual phone carries to and from the module over GATT. */
export const phoneAttachment: Attachment<{ phone?: string; service?: ServiceChoice; passkey?: string }> = {
  options: [
    new Option("--phone <path>", "add a port with a connected phone behind it, at this path or at tcp:PORT"),
    new Option(
      "--service <which>",
      "the data service of the simulator's phone, if AT:PROF has added a second (default: second)",
    ).choices(SERVICE_CHOICES),
    new Option(
      "--passkey <digits>",
      "what the simulator's phone types when it pairs, for a module with a fixed AT:PASS",
    ),
  ],

  async start(session, flags) {
    const { world, pacer, app, log } = session;
    if (flags.service) app.choose(flags.service);
    if (flags.passkey !== undefined) app.security.passkey(flags.passkey);
    if (flags.phone === undefined) return undefined;
    const port = await openPort(flags.phone, () => pacer.act());
    const outbox = new Outbox(port, log, "for the phone's port");
    outbox.seenElsewhere = () => session.hasViewer();
    log.print(`Phone  ${port.name}`);
    app.piped = app.security.unattended = true;
    app.connect();

    const output: Uint8Array[] = [];
    const stopListening = world.observers.add((event) => {
      if (event.e === "notify" && carriesData(event.uuid, "toPhone")) output.push(event.bytes);
    });

    const stopPumping = pacer.add(() => {
      const input = port.read(app.room);
      if (input) app.send(input);
      const retryMs = outbox.flush(output.splice(0));
      return port.pollMs ?? retryMs;
    });

    return () => {
      stopListening();
      stopPumping();
      port.close();
    };
  },
};
