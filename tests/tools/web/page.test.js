/* global document, window */
import assert from "node:assert/strict";
import { createServer } from "node:http";
import { Simulator } from "../../../hosts/desktop/index.js";
import { FIRMWARE_VERSION } from "../../../modules/version.js";
import { createBluetooth } from "../../../tools/bindings/web-bluetooth/index.js";
import { formatCyacd } from "../../../tools/images/cyacd.js";
import { listenOnLoopback } from "../../../tools/simulator/ports/listen.js";
import { WEB_ASSETS } from "../../../tools/web/assets.js";
import { serveWebPage } from "../../../tools/web/server.js";
import { keyPair } from "../../support/images.js";
import { useCleanUp } from "../../support/world.js";
import { CRASHES, labelledFor, onBoard } from "../client/update/support.js";
import { until } from "../support/live-module.js";
import { updateFile } from "../support/updates.js";
import { useChromium } from "../simulator/panel/support.js";
import { bridgeBluetooth } from "./bluetooth-bridge.js";

const owner = keyPair();
const HURRY = 10;
const PHONE = { viewport: { width: 360, height: 740 }, isMobile: true, hasTouch: true };
const HTML = '<img src=x onerror="window.ran=1"><b>&amp;</b>';

describe("the web page, in Chromium", function () {
  this.timeout(300_000);
  let sim, page, server, atHost;
  before(async () => (server = await serveWebPage(0)));
  after(() => server.close());
  afterEach("neither the page nor the module had an error", () => {
    assert.deepEqual(page?.faults ?? [], []);
    assert.deepEqual(sim?.takeEvents().filter(({ e }) => e === "fault") ?? [], []);
    sim = undefined;
  });
  const later = useCleanUp();
  const openPage = useChromium(later);

  const shows = (id, hasText) => page.locator(`#${id}`, { hasText }).waitFor();
  const button = (name) => page.getByRole("button", { name, exact: true });
  const press = (name) => button(name).click();
  const hostHas = (text) => until(() => atHost.includes(text));

  async function enter(label, line) {
    await page.getByLabel(label).fill(line);
    await page.keyboard.press("Enter");
  }

  /** Opens the page with a module in range, which has saved `settings`. */
  async function start({
    url = server.url,
    settings = [],
    firmware,
    phone,
    browser,
    adapt = (bluetooth) => bluetooth,
  } = {}) {
    const module = (sim = new Simulator({ publicKey: owner.publicKey, ...(firmware && { firmware }) }));
    later(() => module.close());
    sim.start();
    for (const line of [...settings, "SAVE"]) assert.equal(sim.host.command(`AT:${line}`), "AT:OK");
    sim.start();
    atHost = "";
    sim.on("uart", ({ bytes }) => (atHost += Buffer.from(bytes).toString("latin1")));
    page = await openPage(url, browser);
    await bridgeBluetooth(page, adapt(createBluetooth(sim, phone)));
    await page.reload();
    // A verify code and pairing have deadlines in the module's time, which the browser has to meet.
    sim.play({ speed: settings.some((line) => /^(PID|SEC)/.test(line)) ? 1 : HURRY });
  }

  async function connect(options) {
    await start(options);
    await press("Connect");
    await shows("state", /^Connected$/);
  }

  function chooseFile(content, name = "new.cyacd", encode = Buffer.from) {
    const text = typeof content === "string" ? content : formatCyacd(updateFile({ key: owner.key, ...content }));
    return page.getByLabel("Update file").setInputFiles({ name, mimeType: "text/plain", buffer: encode(text) });
  }

  /** Calls `interrupt` once the module has stored about three pages of an image. */
  function duringTransfer(interrupt) {
    const before = sim.stats().flashOps;
    const stop = sim.on("notify", () => sim.stats().flashOps > before + 50 && (stop(), interrupt()));
  }

  /** Gives a function that returns every text that the element has had since. */
  async function watch(id) {
    const texts = await page.evaluateHandle((id) => {
      const [element, texts] = [document.getElementById(id), []];
      new window.MutationObserver(() => texts.push(element.textContent)).observe(element, { childList: true });
      return texts;
    }, id);
    return async () => (await texts.jsonValue()).join("\n");
  }

  it("shows the module's facts, and carries text and hex both ways", async () => {
    await connect({ settings: ["REN-Kettle"] });
    const facts = ["Kettle", "02:B1:10:0C:00:01", FIRMWARE_VERSION, "3.30 V"];
    assert.deepEqual(await page.locator("#facts dd").allTextContents(), facts);
    sim.supply(2840);
    await press("Read the battery again");
    await shows("fact-battery", "2.84 V");

    const long = "0123456789".repeat(70);
    await enter("Send to the host", `é${long}`);
    await hostHas(`\xc3\xa9${long}\r\n`);
    sim.host.send("98 °C\r\n");
    await shows("data-log", "98 °C\\r\\n");
    await page.getByLabel("Hex").check();
    await shows("data-log", "39 38 20 C2 B0 43 0D 0A");
    await enter("Send to the host", "0 1");
    await shows("problem", "two digits for each byte");
    await enter("Send to the host", "00 ff 0x7E");
    await until(() => atHost.endsWith("\r\n\x00\xff~"));

    await press("Disconnect");
    await hostHas("AT:CNN-3");
    assert.ok(await button("Send").isDisabled());
  });

  it("keeps bytes, names and file names that look like HTML as text", async () => {
    await connect({ settings: ["REN-<i>Lamp</i>"] });
    sim.host.send(HTML);
    await shows("data-log", HTML);
    await chooseFile(HTML, `${HTML}.cyacd`);
    await shows("verdict", `${HTML}.cyacd: line 1: not a .cyacd file`);
    assert.equal(await page.locator("#fact-name").textContent(), "<i>Lamp</i>");
    assert.equal(await page.locator("main img, main i, .body b, #verdict *").count(), 0);
    assert.equal(await page.evaluate(() => window.ran), undefined);
  });

  it("tells of a lost link, and connects again", async () => {
    await connect();
    sim.phone.stall(5_000_000);
    await shows("state", "Link lost");
    await shows("data-log", "the link was lost");
    await press("Connect again");
    await shows("state", /^Connected$/);
    sim.host.send("back");
    await shows("data-log", "back");
  });

  it("pairs, asks for the verify code, and does a whole update with both, at a phone's width", async () => {
    const settings = ["PID-12AD", "SEC-2", "PASS-123456"];
    await start({ settings, phone: { pair: { passkey: "123456" } }, browser: PHONE });
    const assertFits = async () => assert.equal(await page.evaluate(() => document.documentElement.scrollWidth), 360);
    await press("Connect");
    await shows("state", "Locked");
    await assertFits();
    await enter("Verify code", "0bad");
    await shows("module-problem", "The verify code is wrong.");
    await enter("Verify code", "12ad");
    await shows("state", /^Connected$/);

    const [progress, timeLeft] = [await watch("percent"), await watch("time-left")];
    await chooseFile({}, `${"long-name-".repeat(12)}.cyacd`);
    await shows("file-version", "77.7");
    await press("Update");
    await assertFits();
    await shows("verdict", "Updated: the module runs version 77.7.");
    await shows("fact-version", "77.7");
    await assertFits();
    assert.match(await progress(), /^0% sent\n(.*\n)*5\d% sent\n(.*\n)*100% sent$/);
    assert.match(await timeLeft(), /\d s left/);
  });

  it("resumes an update after a lost link, and after Stop", async () => {
    await connect();
    const said = await watch("verdict");
    await chooseFile({});
    duringTransfer(() => {
      sim.phone.stall(5_000_000);
      // No further page can arrive until the user has stopped it.
      duringTransfer(() => sim.pause());
    });
    await press("Update");
    await until(() => !sim.playing);
    await press("Stop");
    await shows("verdict", "The update was stopped. It waits in OTA mode");
    sim.play({ speed: HURRY });
    await press("Connect again");
    await shows("state", "In OTA mode");
    await press("Update");
    await shows("verdict", "Updated: the module runs version 77.7.");
    assert.match(await said(), /the link was lost\.\nResuming at \d+%\.\n(.*\n)*Resuming at \d+%\.\n/);
  });

  it("refuses a cut file, tells of one that the module refuses, and goes on with the old firmware", async () => {
    await connect();
    const whole = formatCyacd(updateFile({ key: owner.key }));
    await chooseFile(whole.split("\n").slice(0, 20).join("\n"));
    await shows("verdict", /new\.cyacd: line 20: the file is truncated/);
    assert.ok(await button("Update").isDisabled());

    await chooseFile({ bundle: CRASHES, key: keyPair().key });
    await press("Update");
    await shows("verdict", "The module refused the update: it is not signed with the module's key");
    await shows("state", /^Connected$/);
    await shows("fact-version", FIRMWARE_VERSION);
  });

  it("sends an image for another board only when told to", async () => {
    await connect({ firmware: onBoard("dk") });
    // As Windows PowerShell saves text.
    await chooseFile({ bundle: labelledFor("xiao") }, "XIAO.CYACD", (text) => Buffer.from(`\ufeff${text}`, "utf16le"));
    await press("Update");
    await shows("verdict", 'built for the board "xiao", but the module is "dk"');
    await page.getByRole("switch", { name: "Send it all the same" }).click();
    await press("Update");
    await shows("verdict", "Updated");
  });

  it("writes 20 bytes at a time to a module with no bootloader service, and offers it no update", async () => {
    const adapt = (bluetooth) => ({
      requestDevice: (options) => bluetooth.requestDevice({ ...options, optionalServices: ["battery_service"] }),
    });
    await connect({ adapt });
    let writes = 0;
    sim.on("written", () => writes++);
    await enter("Send to the host", "x".repeat(48));
    await hostHas(`${"x".repeat(48)}\r\n`);
    await until(() => writes === 3);
    await chooseFile({ bundle: CRASHES });
    await shows("file-version", "77.7");
    await shows("update-hint", "does not run the hf-bl100 firmware");
    assert.ok(await button("Update").isDisabled());
  });

  it("stays calm if the user picks no module, and says what to do if pairing is declined", async () => {
    let picks = 0;
    await start({ settings: ["SEC-1"], phone: { choose: () => picks++ > 0, pair: false } });
    const problems = await watch("module-problem");
    await press("Connect");
    await until(() => picks === 1);
    await press("Connect");
    await hostHas("AT:CNN-2");
    // The module ends a link that is not secured in time.
    await shows("state", "Connecting");
    await until(() => sim.takeEvents().some(({ e, status }) => e === "written" && status === 5));
    sim.run(61_000_000);
    await shows("module-problem", "The module demands pairing");
    assert.doesNotMatch(await problems(), /cancel/i);
  });

  it("works from any folder of a plain file server", async () => {
    const site = createServer(({ url }, response) => {
      const name = url.replace("/some/folder/", "") || "index.html";
      const { type, make } = WEB_ASSETS[name] ?? { type: "text/plain", make: () => "" };
      response.writeHead(name in WEB_ASSETS ? 200 : 404, { "Content-Type": type }).end(make());
    });
    later(() => site.close().closeAllConnections());
    await connect({ url: `http://127.0.0.1:${await listenOnLoopback(site, 0)}/some/folder/` });
    await shows("update-hint", "“hf-bl100 pack”");
    assert.equal(await page.locator("main").evaluate((main) => window.getComputedStyle(main).display), "grid");
  });

  it("says what it needs in a browser without Web Bluetooth, and over plain HTTP", async () => {
    page = await openPage(server.url);
    await page.addInitScript(() => delete Navigator.prototype.bluetooth);
    await page.reload();
    await shows("no-api", "This browser has no Web Bluetooth");
    assert.ok(await button("Connect").isDisabled());
    await page.addInitScript(() => Object.defineProperty(window, "isSecureContext", { value: false }));
    await page.reload();
    await shows("no-https", "over HTTPS");
  });
});
