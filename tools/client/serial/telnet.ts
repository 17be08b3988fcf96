// Telnet's framing (RFC 854 and 855), which carries RFC 2217.

const IAC = 255;
const BEGIN = 250;
const END = 240;
export const Verb = { will: 251, wont: 252, do: 253, dont: 254 } as const;
/** No request that we know is near this length. The rest of a longer one is dropped. */
const MAX_REQUEST_BYTES = 256;

export type TelnetMessage =
  | { readonly kind: "data"; readonly bytes: Buffer }
  | { readonly kind: "option"; readonly verb: number; readonly option: number }
  /** A subnegotiation. Its first byte is its option. */
  | { readonly kind: "request"; readonly bytes: Buffer };

/** Takes a stream in pieces that may be cut anywhere. */
export class TelnetDecoder {
  #afterIac = false;
  #verb: number | undefined;
  #request: number[] | undefined;

  decode(chunk: Uint8Array): TelnetMessage[] {
    const messages: TelnetMessage[] = [];
    const data: number[] = [];
    const endData = (): unknown => data.length && messages.push({ kind: "data", bytes: Buffer.from(data.splice(0)) });
    for (const byte of chunk) {
      const message = this.#take(byte, data);
      if (!message) continue;
      endData();
      messages.push(message);
    }
    endData();
    return messages;
  }

  #take(byte: number, data: number[]): TelnetMessage | undefined {
    const verb = this.#verb;
    this.#verb = undefined;
    if (verb !== undefined) return { kind: "option", verb, option: byte };

    const afterIac = this.#afterIac;
    this.#afterIac = byte === IAC && !afterIac;
    if (this.#afterIac) return undefined;
    if (afterIac && byte !== IAC) return this.#command(byte);
    if (!this.#request) data.push(byte);
    else if (this.#request.length < MAX_REQUEST_BYTES) this.#request.push(byte);
    return undefined;
  }

  #command(byte: number): TelnetMessage | undefined {
    const request = this.#request;
    this.#request = byte === BEGIN ? [] : undefined;
    if (byte >= Verb.will) this.#verb = byte;
    return byte === END && request ? { kind: "request", bytes: Buffer.from(request) } : undefined;
  }
}

export function encodeData(bytes: Iterable<number>): Uint8Array {
  return Uint8Array.from([...bytes].flatMap((byte) => (byte === IAC ? [IAC, IAC] : byte)));
}

export function encodeOption(verb: number, option: number): Uint8Array {
  return Uint8Array.of(IAC, verb, option);
}

export function encodeRequest(bytes: Iterable<number>): Uint8Array {
  return Uint8Array.of(IAC, BEGIN, ...encodeData(bytes), IAC, END);
}
