import type { Session } from "../session/session.js";
import { decodeText } from "../../images/text.js";
import { perform } from "./actions.js";
import { DiscardList } from "./discards.js";
import { Feed } from "./feed.js";
import { Journal } from "./journal.js";
import { Probe } from "./probe.js";
import { PanelServer } from "./server.js";
import { statusOf } from "./status.js";
import { Update } from "./upload.js";

/** Serves the panel of a session, on the first of `ports` that is free. */
export async function openPanel(session: Session, ports: readonly number[]): Promise<{ url: string; close(): void }> {
  const { world, pacer, log } = session;
  const journal = new Journal();
  const discards = new DiscardList();
  const update = new Update(session);

  const feed = new Feed(journal, () => {
    pacer.act();
    return { now: world.clock.now, status: { ...statusOf(session), update: update.status, discards: discards.causes } };
  });
  const server = new PanelServer({
    feed,
    act: (action) => perform(session, discards, action),
    update: (file) => update.start(decodeText(file)),
  });
  const url = await server.listen(ports);

  const probe = new Probe(session, journal);
  const stopProbing = world.observers.add((event) => probe.observe(event));
  session.hasViewer = () => feed.watched;
  log.onDiscard = (...discard) => discards.add(world.clock.now, ...discard);

  function close(): void {
    log.onDiscard = undefined;
    stopProbing();
    feed.stop();
    server.close();
  }
  return { url, close };
}
