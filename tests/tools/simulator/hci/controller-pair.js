// Two controllers in each other's range, on two TCP ports: a stand-in for the desktop's adapter and a phone's.
// It has no timing, and knows only the commands that these tests cause.
import { createServer } from "node:net";
import { H4Reader } from "../../../../tools/bluetooth/h4.js";
import { listenOnLoopback } from "../../../../tools/simulator/ports/listen.js";
import { hex } from "./support.js";

const HANDLE = [0x40, 0x00];
const RESULTS = { 0x1009: "665544332211", 0x2002: "1b00 04", 0x200f: "04", 0x201c: "ffffffffff030000" };
const ANSWERED_BY_STATUS = [0x0406, 0x200d, 0x2013];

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
    else this.#emit(side, 0x0e, [1], name, [status], hex(RESULTS[opcode] ?? ""));

    if (side === "peripheral") this.commands = { ...(opcode === 0x0c03 ? {} : this.commands), [opcode]: bytes };
    if (opcode === 0x200c) this.#scanning = bytes[0] === 1;
    if (opcode === 0x200d) this.#initiation = bytes;
    if (opcode === 0x2013) {
      for (const each of [side, other(side)]) this.#emit(each, 0x3e, [3, 0], HANDLE, bytes.subarray(4, 10));
    }
    if (opcode === 0x0406 && this.linked) {
      this.linked = false;
      this.#emit(side, 0x05, [0], HANDLE, [0x16]);
      this.#emit(other(side), 0x05, [0], HANDLE, [bytes[2]]);
    }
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
    this.#initiation = this.commands[0x200a] = undefined;
    this.linked = true;
    this.#emit("central", 0x3e, [1, 0], HANDLE, [0], peer, timing, [0]);
    this.#emit("peripheral", 0x3e, [1, 0], HANDLE, [1, 0], hex(RESULTS[0x1009]), timing, [0]);
  }
}

const other = (side) => (side === "central" ? "peripheral" : "central");
