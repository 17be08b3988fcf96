// Two controllers in each other's range, on two TCP ports: a stand-in for the desktop's adapter and a phone's.
// It has no timing, and knows only the commands that these tests cause.
import { createServer } from "node:net";
import { H4Reader } from "../../../../tools/bluetooth/h4.js";
import { listenOnLoopback } from "../../../../tools/simulator/ports/listen.js";
import { hex } from "./support.js";

const HANDLE = [0x40, 0x00];
const RESULTS = { 0x1009: "665544332211", 0x2002: "1b00 04", 0x200f: "04", 0x201c: "ffffffffff030000" };
const ANSWERED_BY_STATUS = [0x0406, 0x200d, 0x2013, 0x2019];
const UNMASKABLE = [0x0e, 0x0f, 0x13];
const KEY_REPLIES = [0x201a, 0x201b];

export class ControllerPair {
  /** The parameters that each command last had on the peripheral's side. */
  commands = {};
  /** Opcodes that fail. */
  refused = [];
  linked = false;
  #sockets = {};
  #servers = [];
  #scanning = false;
  #initiation;
  #centralAddress;
  #centralKey;
  #encrypted = false;
  #held;
  #timer;

  async start() {
    for (const side of ["peripheral", "central"]) {
      const server = createServer({ noDelay: true }, (socket) => this.#attach(side, socket));
      this.#servers.push(server);
      this[`${side}Port`] = await listenOnLoopback(server, 0);
    }
    this.#timer = setInterval(() => this.#advertise(), 10);
    return this;
  }

  get advertising() {
    return this.commands[0x200a]?.[0] === 1;
  }

  /** Keeps the peripheral's data back, as a bad link does, until the returned function is called. */
  hold() {
    this.#held = [];
    return () => {
      const held = this.#held;
      this.#held = undefined;
      for (const packet of held) this.#data("peripheral", packet);
    };
  }

  reportHardwareError() {
    this.commands = {};
    this.#emit("peripheral", 0x10, [7]);
  }

  close() {
    clearInterval(this.#timer);
    for (const socket of Object.values(this.#sockets)) socket.destroy();
    for (const server of this.#servers) server.close();
  }

  #attach(side, socket) {
    const reader = new H4Reader("host", 27);
    this.#sockets[side] = socket
      .on("error", () => undefined)
      .on("data", (chunk) => {
        for (const packet of reader.push(chunk)) {
          if (packet[0] === 2) this.#data(side, packet);
          else this.#command(side, packet.readUInt16LE(1), packet.subarray(4));
        }
      });
  }

  #emit(side, code, ...parts) {
    const masks = side === "peripheral" && this.commands[0x0c01]?.readBigUInt64LE();
    if (masks && !UNMASKABLE.includes(code) && !((masks >> BigInt(code - 1)) & 1n)) return;
    const parameters = Buffer.concat(parts.map((part) => Buffer.from(part)));
    this.#sockets[side].write(Buffer.from([4, code, parameters.length, ...parameters]));
  }

  #data(side, packet) {
    if (!this.linked) return;
    if (side === "peripheral" && this.#held) return void this.#held.push(packet);
    if (!(packet[2] & 0x10)) packet[2] |= 0x20;
    this.#sockets[other(side)].write(packet);
    this.#emit(side, 0x13, [1], HANDLE, [1, 0]);
  }

  #command(side, opcode, bytes) {
    const [name, status] = [[opcode & 0xff, opcode >> 8], this.refused.includes(opcode) ? 0x0c : 0];
    if (ANSWERED_BY_STATUS.includes(opcode)) this.#emit(side, 0x0f, [status, 1], name);
    else
      this.#emit(side, 0x0e, [1], name, [status], KEY_REPLIES.includes(opcode) ? HANDLE : hex(RESULTS[opcode] ?? ""));

    if (side === "peripheral") this.commands = { ...(opcode === 0x0c03 ? {} : this.commands), [opcode]: bytes };
    if (opcode === 0x200c) this.#scanning = bytes[0] === 1;
    if (opcode === 0x200d) this.#initiation = bytes;
    if (opcode === 0x2013) {
      for (const each of [side, other(side)]) this.#emit(each, 0x3e, [3, 0], HANDLE, bytes.subarray(4, 10));
    }
    if (opcode === 0x2005 && side === "central") this.#centralAddress = bytes;
    if (opcode === 0x2019) {
      this.#centralKey = bytes.subarray(12);
      this.#emit("peripheral", 0x3e, [5], HANDLE, bytes.subarray(2, 12));
    }
    if (opcode === 0x201a) this.#encryptWith(bytes.subarray(2));
    if (opcode === 0x201b) this.#emit("central", 0x08, [0x06], HANDLE, [0]);
    if (opcode === 0x0406 && this.linked) this.#end({ [side]: 0x16, [other(side)]: bytes[2] });
  }

  #encryptWith(key) {
    if (!key.equals(this.#centralKey)) return this.#end({ peripheral: 0x3d, central: 0x08 });
    for (const side of ["peripheral", "central"]) {
      if (this.#encrypted) this.#emit(side, 0x30, [0], HANDLE);
      else this.#emit(side, 0x08, [0], HANDLE, [1]);
    }
    this.#encrypted = true;
  }

  #end(reasons) {
    this.linked = this.#encrypted = false;
    for (const [side, reason] of Object.entries(reasons)) this.#emit(side, 0x05, [0], HANDLE, [reason]);
  }

  #advertise() {
    if (!this.advertising) return;
    const peer = Buffer.from([this.commands[0x2006][5], ...this.commands[0x2005]]);
    const data = this.commands[0x2008].subarray(0, 1 + this.commands[0x2008][0]);
    if (this.#scanning) {
      this.#emit("central", 0x3e, [2, 1, 0], peer, data, [-50]);
      this.#emit("central", 0x3e, [2, 1, 4], peer, [0], [-50]);
    }
    if (!this.#initiation?.subarray(5, 12).equals(peer)) return;
    const timing = this.#initiation.subarray(15, 21);
    const central = this.#initiation[12] ? [1, ...this.#centralAddress] : [0, ...hex(RESULTS[0x1009])];
    this.#initiation = this.commands[0x200a] = undefined;
    this.linked = true;
    this.#emit("central", 0x3e, [1, 0], HANDLE, [0], peer, timing, [0]);
    this.#emit("peripheral", 0x3e, [1, 0], HANDLE, [1], central, timing, [0]);
  }
}

const other = (side) => (side === "central" ? "peripheral" : "central");
