import type { Property, Service } from "../../../modules/board.js";
import { join, u16, uuidBytes } from "./pdu.js";

export const PRIMARY_SERVICE = "2800";
const CHARACTERISTIC = "2803";
const CLIENT_CONFIGURATION = "2902";
const DEVICE_NAME = "2a00";
const APPEARANCE = "2a01";
const PROPERTY_BITS: Record<Property, number> = { read: 0x02, writeWithoutResponse: 0x04, write: 0x08, notify: 0x10 };

export interface PlacedCharacteristic {
  /** The firmware's id. Those of the GAP service have none. */
  readonly id?: number;
  readonly uuid: string;
  readonly properties: readonly Property[];
  /** The value's handle. The client configuration, if it notifies, has the next. */
  readonly handle: number;
}

export type Attribute = { readonly handle: number; readonly type: string } & (
  | { readonly kind: "fixed"; value: Uint8Array; groupEnd: number }
  | { readonly kind: "value" | "configuration"; readonly id: number; readonly properties: readonly Property[] }
);

/** The firmware's GATT table behind the GAP and GATT services, with handles. */
export class AttributeTable {
  readonly attributes: Attribute[] = [];
  readonly services: { uuid: string; characteristics: PlacedCharacteristic[] }[] = [];
  /** By the firmware's ids. */
  readonly byId: PlacedCharacteristic[] = [];
  readonly #name: { value: Uint8Array };

  constructor(services: readonly Service[]) {
    const gap = this.#addService("1800");
    this.#declare({ uuid: DEVICE_NAME, properties: ["read"] });
    this.#name = this.#addFixed(DEVICE_NAME, new Uint8Array());
    this.#declare({ uuid: APPEARANCE, properties: ["read"] });
    gap.groupEnd = this.#addFixed(APPEARANCE, new Uint8Array(2)).handle;
    this.#addService("1801");

    for (const { uuid, characteristics } of services) {
      const service = this.#addService(uuid);
      for (const { id, uuid, properties } of characteristics) {
        const { handle } = (this.byId[id] = this.#declare({ id, uuid, properties }));
        this.attributes.push({ kind: "value", handle, type: uuid, id, properties });
        if (!properties.includes("notify")) continue;
        const type = CLIENT_CONFIGURATION;
        this.attributes.push({ kind: "configuration", handle: handle + 1, type, id, properties: ["read", "write"] });
      }
      service.groupEnd = this.attributes.length;
    }
  }

  /** The UUIDs of the characteristics that notify. */
  get notifying(): string[] {
    return this.byId.filter(({ properties }) => properties.includes("notify")).map(({ uuid }) => uuid);
  }

  setName(name: string): void {
    this.#name.value = new TextEncoder().encode(name);
  }

  at(handle: number): Attribute | undefined {
    return this.attributes[handle - 1];
  }

  find(uuid: string): PlacedCharacteristic | undefined {
    return this.services.flatMap((service) => service.characteristics).find((found) => found.uuid === uuid);
  }

  #addFixed(type: string, value: Uint8Array): Attribute & { kind: "fixed" } {
    const handle = this.attributes.length + 1;
    const attribute = { kind: "fixed" as const, handle, type, value, groupEnd: handle };
    this.attributes.push(attribute);
    return attribute;
  }

  #addService(uuid: string): { groupEnd: number } {
    this.services.push({ uuid, characteristics: [] });
    return this.#addFixed(PRIMARY_SERVICE, uuidBytes(uuid));
  }

  #declare(characteristic: Omit<PlacedCharacteristic, "handle">): PlacedCharacteristic {
    const placed = { ...characteristic, handle: this.attributes.length + 2 };
    const bits = placed.properties.reduce((sum, property) => sum | PROPERTY_BITS[property], 0);
    this.#addFixed(CHARACTERISTIC, join([bits], u16(placed.handle), uuidBytes(placed.uuid)));
    this.services.at(-1)?.characteristics.push(placed);
    return placed;
  }
}
