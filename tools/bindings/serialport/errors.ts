import type { BindingsErrorInterface } from "@serialport/bindings-interface";

/** Without `canceled`, serialport's stream takes a failed read or write to mean an unplugged adapter. */
export function canceled(): BindingsErrorInterface {
  return Object.assign(new Error("Canceled"), { canceled: true });
}

export function unplugged(): Error {
  return Object.assign(new Error("ENXIO: no such device or address: the simulator is closed"), { code: "ENXIO" });
}

export function unsupported(what: string): Error {
  return new Error(`${what} is not supported by hf-bl100/serialport`);
}
