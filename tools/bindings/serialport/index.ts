import type { BindingInterface } from "@serialport/bindings-interface";
import type { Simulator } from "../../../hosts/desktop/index.js";
import { Attachment } from "../attachment.js";
import { completeOptions } from "./options.js";
import { Port } from "./port.js";

export interface BindingOptions {
  /** The one path that opens. Without it every path does, and `list` calls the port "module". */
  path?: string;
}

/** The port that was opened last on each module's UART, through whichever binding. */
const ports = new WeakMap<Simulator, Port>();

/** A binding for the `serialport` package: a USB serial adapter that is wired to the simulator's module. */
export function createBinding(sim: Simulator, options?: BindingOptions): BindingInterface {
  const attachment = new Attachment("createBinding", sim);
  const { path } = sim.warnings.options("createBinding", options, ["path"]);
  return {
    async list() {
      if (attachment.closed) return [];
      const unknown = {
        serialNumber: undefined,
        pnpId: undefined,
        locationId: undefined,
        vendorId: undefined,
        productId: undefined,
      };
      return [{ path: path ?? "module", manufacturer: "hf-bl100", ...unknown }];
    },

    async open(given) {
      const openOptions = completeOptions(given);
      if (attachment.closed || (path !== undefined && openOptions.path !== path)) {
        throw new Error(`Error: No such file or directory, cannot open ${openOptions.path}`);
      }
      if (ports.get(sim)?.isOpen) throw new Error("Error Resource temporarily unavailable Cannot lock port");
      const port = new Port(attachment, openOptions);
      ports.set(sim, port);
      return port;
    },
  };
}
