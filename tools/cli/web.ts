import { InvalidArgumentError, type Command } from "commander";
import { STOP_SIGNALS } from "../client/signals.js";

export function register(program: Command): void {
  program
    .command("web")
    .description("serve the web page that talks to a real module and updates it, through Chrome's Bluetooth")
    .option("--port <port>", "serve it on this port; 0 is any (default: 8200, or a free one)", parsePort)
    .action(async ({ port }: { port?: number }) => {
      const { builtFolder } = await import("../web/assets.js");
      const { serveWebPage } = await import("../web/server.js");
      const { url, close } = await serveWebPage(port);
      for (const signal of STOP_SIGNALS) process.once(signal, close);
      console.log(`Open ${url} in Chrome or Edge. Ctrl-C stops the server.`);
      if (builtFolder) console.log(`To use the page from a phone, put the files in ${builtFolder} on any HTTPS site.`);
    });
}

function parsePort(text: string): number {
  if (/^\d{1,5}$/.test(text) && Number(text) <= 65535) return Number(text);
  throw new InvalidArgumentError("A port is a number from 0 to 65535.");
}
