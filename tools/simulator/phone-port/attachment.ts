import { Option } from "commander";
import { Uuid } from "../../bluetooth/uuids.js";
import { openPort } from "../ports/open.js";
import { Outbox } from "../ports/outbox.js";
import type { Attachment } from "../session/attachment.js";

/** A second port, whose bytes the virtual phone carries to and from the module over GATT. */
export const phoneAttachment: Attachment<{ phone?: string }> = {
  options: [new Option("--phone <path>", "add a port with a connected phone behind it, at this path or at tcp:PORT")],

  async start(session, flags) {
    const { world, pacer, app, log } = session;
    if (flags.phone === undefined) return undefined;
    const port = await openPort(flags.phone, () => pacer.act());
    const outbox = new Outbox(port, log, "for the phone's port");
    outbox.seenElsewhere = () => session.hasViewer();
    log.print(`Phone  ${port.name}`);
    app.piped = true;
    app.connect();

    const output: Uint8Array[] = [];
    const stopListening = world.observers.add((event) => {
      if (event.e === "notify" && event.uuid === Uuid.toPhone) output.push(event.bytes);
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
