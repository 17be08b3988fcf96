import assert from "node:assert/strict";
import { writeFileSync } from "node:fs";
import { join } from "node:path";
import { formatCyacd } from "../../../../tools/images/cyacd.js";
import { updateFile } from "../../support/updates.js";
import { startSim, temporaryDirectory, useCleanUp } from "../../../support/world.js";
import { keyPair } from "../../../support/images.js";
import { startPanel, useChromium } from "./support.js";

/** HCI's LE Create Connection, to the simulated module's address. */
const CREATE_CONNECTION = "010d2019 6000 3000 00 00 01000c10b102 00 1000 1000 0000 9001 0000 0000";

describe("the panel, in Chromium", function () {
  this.timeout(300_000);
  let sim, page;
  afterEach("the page had no error", () => assert.deepEqual(page?.faults ?? [], []));
  const later = useCleanUp();
  const openPage = useChromium(later);

  const shows = (id, hasText) => page.locator(`#${id}`, { hasText }).waitFor();
  const press = (name) => page.getByRole("button", { name, exact: true }).click();
  const toggle = (name) => page.getByRole("switch", { name }).click();
  const choose = (region, name) => page.getByRole("radiogroup", { name: region }).getByLabel(name).check();

  async function start(args, options) {
    sim = await startPanel(later, args);
    page = await openPage(sim.url, options);
    await shows("uart-log", "AT:CNN-1");
  }

  async function enter(label, line) {
    await page.getByLabel(label).fill(line);
    await page.keyboard.press("Enter");
  }
  const send = (line) => enter("Send to the UART", line);
  const write = (line) => enter("Write from the phone", line);

  async function configure(...lines) {
    for (const line of lines) {
      await press("Clear the UART terminal");
      await send(line);
      await shows("uart-log", "AT:OK");
    }
  }

  async function connect() {
    await press("Connect");
    await shows("state", /^Connected$/);
  }

  it("completes, explains, sends and recalls commands by keyboard", async () => {
    await start();
    const input = page.getByLabel("Send to the UART");
    await input.pressSequentially("at:ad");
    await shows("uart-hint", "AT: is not in capitals");
    await page.keyboard.press("Tab");
    await shows("uart-hint", /^ADP ADV ADVAL ADVSTART ADVSTOP$/);
    await input.fill("at:v");
    await page.keyboard.press("Tab");
    await shows("uart-hint", "AT:VER? Firmware version");
    await page.keyboard.type("\n");
    await shows("uart-log", "AT:VER-100-CU-V");
    await page.keyboard.press("ArrowUp");
    assert.equal(await input.inputValue(), "AT:VER?");
    await page.keyboard.press("Tab");
    assert.equal(await page.locator(":focus").textContent(), "Send");

    await page.getByRole("button", { name: /^REN/ }).press("Enter");
    await page.keyboard.type("Lamp\n");
    await shows("peer-title", "Found Lamp");
    await shows("unsaved", "Not saved");
    assert.equal(await page.locator(".changed").textContent(), "Lamp");
  });

  it("names every control, and fits a narrow, dark window", async () => {
    await start([], { viewport: { width: 360, height: 700 }, colorScheme: "dark" });
    const tree = await page.locator("body").ariaSnapshot();
    assert.match(tree, /- slider "Supply"/);
    assert.doesNotMatch(tree, /- (button|switch|radio|textbox|combobox|slider|meter|log)\b(?! ")/);
    assert.equal(await page.evaluate("document.documentElement.scrollWidth"), 360);
    assert.equal(await page.evaluate("getComputedStyle(document.body).backgroundColor"), "rgb(14, 17, 22)");
  });

  it("carries text and hex both ways, and draws it", async () => {
    await start();
    await connect();
    await write("ping\\x00\\r\\n");
    await shows("uart-log", "ping\\x00\\r\\n");
    await write(`${"-".repeat(17)}21°C`);
    await shows("uart-log", "-21°C");
    await page.getByLabel("Write as").selectOption("App command");
    await write("MAC?");
    await shows("phone-log", 'app reply: "MAC-02B1100C0001"');
    await choose("UART bytes as", "Hex");
    await shows("uart-log", "70 69 6E 67 00 0D 0A");
    await send("0 f");
    await shows("problem", "two digits for each byte");

    await send("ff".repeat(50));
    await shows("phone-log", "\\xFF".repeat(50));
    await shows("to-phone-totals", "50 passed");
    for (let steps = 0; steps < 7; steps++) await press("Zoom out");
    await shows("timing-span", "50 s");
    await shows("timing-summary", /RX 50 bytes .* \d+ packets in \d+ connection events/);
    await page.locator("#timing").press("Space");
    await send("ee");
    await shows("phone-log", "\\xEE");
    assert.match(await page.locator("#timing-summary").textContent(), /RX 50 bytes/);
    await press("Resume");
    await shows("timing-summary", /RX 51 bytes/);
  });

  it("drives power, reset, supply and pins, and follows the console", async () => {
    await start();
    await page.getByLabel("Supply").fill("2400");
    await connect();
    await press("Read battery");
    await shows("phone-log", "battery: 2400 mV");
    await press("Disconnect");
    await toggle("MANUFACTURE");
    await shows("MANUFACTURE-level", "high");
    sim.type("manufacture 0");
    await page.getByRole("switch", { name: "MANUFACTURE", checked: false }).waitFor();
    await press("Reset");
    await shows("uart-log", "started by a reset");
    await toggle("Power");
    await shows("state", "Unpowered");
    await press("Reset");
    await shows("problem", "the module is unpowered");
  });

  it("says why bytes are discarded, and what to do, in the console's words", async () => {
    await start();
    async function explains(pattern) {
      await page.locator("#discards-list li:first-child", { hasText: pattern }).waitFor();
      const remedy = await page.locator(".remedy").first().textContent();
      const [, printed] = await sim.output.until(/discarded: .*\n {11}(.*)\n/);
      assert.equal(Buffer.from(printed, "latin1").toString(), remedy);
    }
    await send("one");
    await explains(/5 bytes from the host.*no phone is connected.*Connect a phone/);
    await toggle("WAKEUP");
    await send("two");
    await explains(/WAKEUP is high.*Pull WAKEUP low/);
    await toggle("WAKEUP");
    await page.locator("#uart-baud").selectOption("9600");
    await send("three");
    await explains(/the host is at 9600, the module at 115200/);
    await page.locator("#uart-baud").selectOption("");
    await connect();
    await toggle("Subscribe");
    await shows("state", "not subscribed");
    await send("four");
    await explains(/has not subscribed.*Turn on notifications/);
    await toggle("Subscribe");
    await shows("state", /^Connected$/);
    (await sim.open("UART")).write(Buffer.alloc(40_000, "x"));
    await explains(/overflow.*AT:FLOW-1/);
  });

  it("asks for the verify code, and passes nothing before it", async () => {
    await start();
    await configure("AT:PID-12AD");
    await press("Connect");
    // A phone that is too slow is dropped and comes back, so each step is tried until it holds.
    async function insist(step, id, text) {
      while (!(await page.locator(`#${id}`, { hasText: text }).count())) {
        await shows("peer-title", /^Connected/);
        await step();
        await page.waitForTimeout(300);
      }
    }
    await insist(() => send("secret"), "discards-list", "has not given the verify code");
    await insist(() => write("12ad"), "phone-log", "the verify code is right");
    await shows("state", /^Connected$/);
    assert.doesNotMatch(await page.locator("#phone-log").textContent(), /secret/);
  });

  it("pairs with the passkey that the host is shown, shows the level, and uses the second service", async () => {
    await start();
    await configure("AT:SEC-2", "AT:PROF-2", "AT:SAVE", "AT:RST");
    await shows("uart-log", "AT:CNN-1");
    await press("Connect");
    await shows("peer-detail", "The module demands pairing");
    await shows("peer-title", "level 0, not encrypted");
    await send("early");
    await shows("discards-list", /not as secure as AT:SEC demands.*Pair the phone/);
    await press("Pair");
    await shows("uart-log", /AT:SHOW-\d{6}/);
    await enter("Passkey", /AT:SHOW-(\d{6})/.exec(await page.locator("#uart-log").textContent())[1]);
    await shows("peer-title", "level 2, authenticated");
    await shows("state", /^Connected$/);

    for (const [service, uuid] of [
      ["HM-10 (ffe0)", "ffe1"],
      ["Original (2b00)", "2b10"],
    ]) {
      await page.getByLabel("Data service").selectOption(service);
      await write(`down on ${uuid}`);
      await shows("uart-log", `down on ${uuid}`);
      await send(`up on ${uuid}`);
      await shows("phone-log", `up on ${uuid}`);
      sim.type("status");
      await sim.output.until(new RegExp(`data on ${uuid}`));
    }
    await press("Disconnect");
    await press("Forget bond");
    await press("Connect");
    await shows("state", "not secured");
  });

  it("keeps markup in bytes and names as text", async () => {
    await start();
    const markup = '<img src=x onerror="alert(1)"><script>alert(2)</script>&amp;';
    await configure("AT:REN-<u>&lt;</u>");
    for (const id of ["fact-name", "peer-title", "settings"]) await shows(id, "<u>&lt;</u>");
    await connect();
    await send(markup);
    await shows("phone-log", markup);
    await write(`<u>${markup}`);
    await shows("uart-log", `<u>${markup}`);
    await page
      .locator("#phone-file")
      .setInputFiles({ name: "<u>.cyacd", mimeType: "text/plain", buffer: Buffer.from(markup) });
    await shows("problem", "<u>.cyacd: line 1: not a .cyacd file");
    assert.equal(await page.locator("body u, body script, main img").count(), 0);
  });

  it("refuses a forged update, and takes a signed one to its end", async () => {
    const { key, publicKey } = keyPair();
    const keyFile = join(temporaryDirectory(later), "owner.pub");
    writeFileSync(keyFile, publicKey);
    async function offer(file) {
      const [chooser] = await Promise.all([page.waitForEvent("filechooser"), press("Update…")]);
      await chooser.setFiles({ name: "new.cyacd", mimeType: "text/plain", buffer: Buffer.from(formatCyacd(file)) });
    }
    await start(["--public-key", keyFile]);
    await connect();
    await offer(updateFile({ key: keyPair().key, bundle: "// forged" }));
    await shows("update", /Update failed: .*not signed with the module's key/);
    await shows("phone-log", "update refused: the image is not signed with the key of --public-key");
    await shows("uart-log", /(AT:CNN-0.*){2}/);
    await shows("state", /^Connected$/);

    await offer(updateFile({ key }));
    await shows("update", "Updated: the module runs version 77.7");
    await send("AT:VER?");
    await shows("uart-log", "AT:VER-100-CU-V77.7");
  });

  it("keeps up with the ports' clients at 1 Mbaud, in a bounded terminal that holds still when scrolled", async () => {
    await start(["--phone", "tcp:0"]);
    await shows("peer-detail", "shared with the --phone port");
    await configure("AT:FAST-1", "AT:FLOW-1", "AT:BPS-1000000");
    await press("Disconnect");
    await connect();
    await shows("peer-detail", "MTU 247");
    const [host, phone] = [await sim.open("UART"), await sim.open("Phone")];
    const lines = Array.from({ length: 10_000 }, (_, index) => `line ${index} `.padEnd(29, ".") + "\n").join("");
    host.write(lines);
    assert.equal(String(await phone.output.take(lines.length)), lines);
    for (const id of ["uart-log", "phone-log"]) await shows(id, /line 9600 .*line 9999 /);
    assert.equal(await page.locator("#uart-log .row").count(), 500);
    await shows("to-phone-totals", /^300,000 passed$/);

    await page.locator("#uart-log").press("Home");
    await page.locator("#uart-resume").waitFor();
    await write("from the panel");
    await host.output.until(/from the panel/);
    await shows("to-host-totals", "14 passed");
    assert.doesNotMatch(await page.locator("#uart-log").textContent(), /from the panel/);
    await page.locator("#uart-resume").click();
    await shows("uart-log", "from the panel");
  });

  it("says when an HCI client has the link, and shows its traffic", async () => {
    await start(["--hci", "0"]);
    const client = await sim.open("HCI");
    const bytes = (hex) => Buffer.from(hex.replaceAll(" ", ""), "hex");
    client.write(bytes(`01010c08 ffffffffffffff3f ${CREATE_CONNECTION}`));
    const [, handle] = await client.output.until(new RegExp(String.raw`\x04\x3e.\x01\x00(..)`, "s"));
    await shows("peer-title", "Another central has the link");
    assert.ok(await page.getByRole("button", { name: "Connect", exact: true }).isDisabled());
    // A Write Command to 2b11.
    client.write(Buffer.concat([bytes("02"), Buffer.from(handle, "latin1"), bytes("0a00 0600 0400 52 0c00 686369")]));
    for (const id of ["phone-log", "uart-log"]) await shows(id, "hci");
  });

  it("says when the simulator has ended, and follows the next", async () => {
    await start();
    await configure("AT:REN-First");
    await sim.stop("SIGINT");
    await shows("offline", "The simulator has ended");
    startSim(later, ["--uart", "tcp:0", "--panel", String(sim.portOf("Panel"))]);
    await shows("fact-name", "HF-BL100-CU");
    assert.doesNotMatch(await page.locator("#uart-log").textContent(), /First/);
  });
});
