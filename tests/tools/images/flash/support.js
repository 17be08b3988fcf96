import { mkdirSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { BANK, INSTALLER } from "../../../../hosts/desktop/boot/flash-map.js";
import { intelHex, noise } from "../../../support/images.js";

/** Pairs of address and bytes. The firmware crosses a 64 KB boundary, and ends inside a block. */
export function imageParts({ board = "xiao", key = "ab".repeat(64) } = {}) {
  const labels = `HF-BL100 label: version 2.5   , key ${key};${board ? `HF-BL100 board: ${board};` : ""}`;
  return [
    [INSTALLER, noise(300, "installer")],
    [BANK, Buffer.concat([noise(0x8100, "firmware"), Buffer.from(labels), noise(5)])],
  ];
}

/** A stand-in with the boot record and the fields by which a SoftDevice describes itself. */
export function softDeviceParts({ id = 140, version = 7_002_000 } = {}) {
  const stack = noise(0x2100, "stack");
  stack.writeUInt32LE(0x51b1e5db, 0x2004);
  stack.writeUInt32LE(id, 0x2010);
  stack.writeUInt32LE(version, 0x2014);
  return [
    [0, noise(100, "boot record")],
    [0x1000, stack],
  ];
}

export function writeHex(path, parts) {
  writeFileSync(path, intelHex(...parts));
  return path;
}

export function infoText({ model = "Seeed XIAO nRF52840", id = "Seeed_XIAO_nRF52840_Sense", ...rest } = {}) {
  const { softDevice = "SoftDevice: S140 version 7.3.0" } = rest;
  return ["UF2 Bootloader 0.6.1", `Model: ${model}`, `Board-ID: ${id}`, softDevice, ""].join("\r\n");
}

export const uf2Files = (info) => ({ "INFO_UF2.TXT": infoText(info), "INDEX.HTM": "" });
export const JLINK_FILES = { "Segger.html": "", "README.TXT": "" };

/** A folder that stands for a drive. */
export function makeDrive(path, files) {
  mkdirSync(path, { recursive: true });
  for (const [name, content] of Object.entries(files)) writeFileSync(join(path, name), content);
  return path;
}
