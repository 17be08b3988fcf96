// The numbers of RFC 2217, the Telnet COM Port Control Option, for both a client and a server.

export const Option = { binary: 0, suppressGoAhead: 3, comPort: 44 };
export const Command = {
  signature: 0,
  baud: 1,
  dataBits: 2,
  parity: 3,
  stopBits: 4,
  control: 5,
  lineState: 6,
  modemState: 7,
  suspend: 8,
  resume: 9,
  lineStateMask: 10,
  modemStateMask: 11,
  purge: 12,
};
/** A server's reply has the number of the command plus this. */
export const REPLY = 100;
/** The values of `Command.control`. */
export const Control = {
  noFlow: 1,
  xonXoff: 2,
  rtsCts: 3,
  breakOff: 6,
  dtrOn: 8,
  dtrOff: 9,
  rtsOn: 11,
  noInboundFlow: 14,
};
