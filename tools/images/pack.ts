import { Script } from "node:vm";
import type { Target } from "../../modules/update/header.js";
import { FIRMWARE_VERSION } from "../../modules/version.js";
import { firmwareBundle } from "../../hosts/desktop/engines/bundle.js";
import { BUNDLE_GLOBAL } from "../../hosts/desktop/engines/engine.js";
import { UserError } from "../../hosts/desktop/base/errors.js";
import { bankContents, readLabel, stampVersion } from "./chip-payload.js";
import { formatCyacd } from "./cyacd.js";
import { insteadOfKind } from "./file-kinds.js";
import { parseFile, replaceFile } from "./files.js";
import { signImage, toCyacd, type Contents } from "./image.js";
import { parseIntelHex } from "./intel-hex.js";
import { parsePrivateKey } from "../../hosts/desktop/boot/pem-keys.js";
import { publicKeySetting } from "./keys.js";
import { lineError, linesOf } from "../../hosts/desktop/base/numbered-lines.js";
import { encodeSimPayload } from "../../hosts/desktop/boot/sim-payload.js";
import { formatVersion, parseVersion, UNKNOWN_VERSION, type Version } from "../../hosts/desktop/boot/version.js";

export interface PackOptions {
  readonly target: Target;
  readonly key: string;
  readonly input?: string;
  readonly firmwareVersion?: string;
  readonly out: string;
}

/** Compiles it, and runs none of it. */
function syntaxErrorOf(script: string): Error | undefined {
  try {
    new Script(script, { filename: "bundle" });
    return undefined;
  } catch (error) {
    return error as Error;
  }
}

function checkedBundle(text: string): string {
  if (!text.trim()) throw new UserError("the file is empty");
  const error = syntaxErrorOf(text);
  if (error) {
    const number = Number(/^bundle:(\d+)/.exec(error.stack ?? "")?.[1] ?? 1);
    const detail = insteadOfKind(text, { hex: "that takes --target nrf52840" }) || ` (${error.message})`;
    throw lineError({ number }, `the simulator runs a JavaScript bundle, and this is none${detail}`);
  }
  // A second declaration is a syntax error exactly if the script has one at its top level.
  if (!syntaxErrorOf(`${text}\n;let ${BUNDLE_GLOBAL};`) || !text.includes("startFirmware")) {
    throw new UserError(`this script is no firmware: a bundle declares "var ${BUNDLE_GLOBAL} = { startFirmware }"`);
  }
  for (const line of linesOf(text)) {
    if (line.text.includes("\ufffd")) throw lineError(line, "a character is not valid UTF-8: save the file as UTF-8");
  }
  return text;
}

function simContents(input: string | undefined, stamp: Version | undefined): Contents {
  const bundle = input === undefined ? firmwareBundle() : parseFile(input, checkedBundle);
  const version = stamp ?? (input === undefined ? parseVersion(FIRMWARE_VERSION) : UNKNOWN_VERSION);
  return { target: "sim", version, payload: encodeSimPayload(bundle, stamp) };
}

function chipContents(input: string | undefined, stamp: Version | undefined): Contents {
  if (input === undefined)
    throw new UserError("--target nrf52840 needs --input, the Intel HEX file that mcconfig built");
  return parseFile(input, (text) => {
    const payload = bankContents(parseIntelHex(text));
    if (stamp) stampVersion(payload, stamp);
    return { target: "nrf52840", version: readLabel(payload).version, payload };
  });
}

/** The new firmware's key decides about the update after this one, which is easy to overlook. */
function keyWarnings({ target, payload }: Contents, signer: string): string[] {
  const trusted = target === "sim" ? signer : readLabel(payload).publicKey;
  if (trusted === signer) return [];
  return trusted
    ? ["Warning: this firmware holds another public key. Once it runs, updates must be signed for that one."]
    : ["Warning: this firmware was built without publicKey. Once it runs, only a cable can update the module."];
}

/** Writes a signed update file. Returns the report. */
export function pack({ target, key: keyPath, input, firmwareVersion, out }: PackOptions): string[] {
  const stamp = firmwareVersion === undefined ? undefined : parseVersion(firmwareVersion);
  const key = parseFile(keyPath, parsePrivateKey);
  const image = signImage((target === "sim" ? simContents : chipContents)(input, stamp), key);
  const file = toCyacd(image);
  replaceFile(out, "cyacd", formatCyacd(file), { inputs: [keyPath, input] });
  return [
    `Wrote ${out}: version ${formatVersion(image.version)} for ${target}, in ${file.rows.length} rows.`,
    ...keyWarnings(image, publicKeySetting(key)),
  ];
}
