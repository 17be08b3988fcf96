// Imports run one way: a folder may import only from itself and from those before it in its list.

const PROJECT = [
  "modules",
  "hosts/nrf52",
  "hosts/xs",
  "hosts/desktop",
  "tools/images",
  "tools/bluetooth",
  "tools/client",
  "tools/simulator",
  "tools/bindings",
  "tools/web",
  "tools/cli",
  "scripts",
  "tests",
];
const VIRTUAL_MODULE = ["base", "boot", "engines", "radio", "phone", "chip", "state", "api"].map(
  (folder) => `hosts/desktop/${folder}`,
);

function oneWay(folders) {
  return folders.slice(0, -1).map((folder, index) => ({
    name: "one-way",
    severity: "error",
    from: { path: `^${folder}/` },
    to: { path: `^(${folders.slice(index + 1).join("|")})/` },
  }));
}

export default {
  forbidden: [
    { name: "no-circles", severity: "error", from: {}, to: { circular: true } },
    ...oneWay(PROJECT),
    ...oneWay(VIRTUAL_MODULE),
    {
      name: "no-socket-or-terminal-in-the-virtual-module",
      severity: "error",
      from: { path: "^hosts/desktop/" },
      to: { path: "^(node:)?(net|dgram|https?|tty|readline)$" },
    },
  ],
  options: {
    doNotFollow: { path: "node_modules" },
    // Counts imports of types too.
    tsPreCompilationDeps: true,
  },
};
