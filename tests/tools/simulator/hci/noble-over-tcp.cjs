// noble has no TCP driver. This one, loaded before noble, takes the place of its others.
const { EventEmitter } = require("node:events");
const { connect } = require("node:net");
const drivers = require("@stoprocent/bluetooth-hci-socket");
const Parser = require("@stoprocent/bluetooth-hci-socket/lib/uart/hci-serial-parser");

class TcpDriver extends EventEmitter {
  bindUser(_, { port }) {
    this.socket = connect({ host: "127.0.0.1", port, noDelay: true });
    this.socket.on("error", (error) => this.emit("error", error));
    this.socket.pipe(new Parser()).on("data", (packet) => this.emit("data", packet));
  }
  start() {}
  write(packet) {
    this.socket.write(packet);
  }
  stop() {
    this.socket.destroy();
  }
}
drivers.loadDriver = () => TcpDriver;

module.exports = (port) =>
  require("@stoprocent/noble").withBindings("hci", { userChannel: true, bindParams: { port } });
