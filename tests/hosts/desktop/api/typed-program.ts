// Only compiled, by types.test.js.
import { Simulator } from "../../../../hosts/desktop/index.js";

using sim = new Simulator();
new Blob([sim.phone.receive(), sim.host.receive(), sim.phone.readAndWait("2a19").bytes, sim.waitFor("notify").bytes]);
new Blob([sim.phone.scan()?.data ?? ""]);
sim.host.send(new ArrayBuffer(1));
sim.phone.send(new DataView(new ArrayBuffer(1)));
sim.on("notify", ({ uuid, bytes }) => new Blob([uuid, bytes]));
sim.snapshot()?.settings.REN.trim();

// @ts-expect-error No such setting.
sim.snapshot()?.settings.NOPE.trim();
// @ts-expect-error No such reason.
sim.snapshot()?.toHost.discarded.nope?.toFixed();
// @ts-expect-error No such counter.
sim.stats().flashops.toFixed();
// @ts-expect-error No such option.
sim.phone.open({ MTU: 247 });
// @ts-expect-error No such event.
sim.on("notfy", () => {});
// @ts-expect-error Another event's field.
sim.waitFor("connected").bytes.at(0);
