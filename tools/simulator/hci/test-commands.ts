// Direct test mode, which every controller has. No tester is in range, so it receives no packet.
import { inRange } from "../../../hosts/desktop/base/ring.js";
import { demand, Status } from "../../bluetooth/hci-packets.js";
import type { Call } from "./call.js";

const LAST_CHANNEL = 39;
const LAST_PAYLOAD = 7;

function begin({ layer }: Call, channel: number, phy: number): void {
  demand(channel <= LAST_CHANNEL);
  demand(phy <= 2, Status.unsupported);
  const { scanner } = layer;
  demand(!layer.testing && !layer.connection && !scanner.scanning && !scanner.initiating, Status.disallowed);
  layer.testing = true;
}

/** The enhanced commands add the parameters that have a default here. */
export function beginReceiverTest(call: Call): void {
  const [channel, phy = 1, modulation = 0] = call.bytes;
  demand(inRange(phy, 1, 3) && modulation <= 1);
  begin(call, channel, phy);
}

export function beginTransmitterTest(call: Call): void {
  const [channel, , payload, phy = 1] = call.bytes;
  demand(payload <= LAST_PAYLOAD && inRange(phy, 1, 4));
  begin(call, channel, phy);
}

export function endTest({ layer }: Call): void {
  demand(layer.testing, Status.disallowed);
  layer.testing = false;
}
