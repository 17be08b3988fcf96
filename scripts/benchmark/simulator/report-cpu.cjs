// Loaded into a program that is being timed, since Node cannot ask for a child's CPU time.
const { writeSync } = process.getBuiltinModule("node:fs");

process.on("exit", () => writeSync(3, JSON.stringify(process.cpuUsage())));
