// Gives a page in Chromium a `navigator.bluetooth` whose calls go to the Web Bluetooth binding in this process.
// Answers and events share one channel, so that they keep their order. Every rule is the binding's.
/* global window */

/** Call it before the page loads. */
export async function bridgeBluetooth(page, bluetooth) {
  const objects = [bluetooth];
  const outbox = [];
  let delivered = Promise.resolve();

  function post(message) {
    if (outbox.push(message) > 1) return;
    const deliver = () => page.evaluate((messages) => messages.forEach(window.fromBinding), outbox.splice(0));
    // The page may have closed.
    delivered = delivered.then(deliver).catch(() => undefined);
  }

  function describe(value) {
    if (Array.isArray(value)) return value.map(describe);
    if (value instanceof DataView) return { bytes: bytesIn(value) };
    if (!value) return undefined;
    if (!objects.includes(value)) {
      const id = objects.push(value) - 1;
      value.addEventListener?.("gattserverdisconnected", ({ type }) => post({ id, type }));
      value.addEventListener?.("characteristicvaluechanged", ({ type }) =>
        post({ id, type, bytes: bytesIn(value.value) }),
      );
    }
    const { name, uuid, properties, connected, gatt } = value;
    return { id: objects.indexOf(value), name, uuid, properties, connected, gatt: describe(gatt) };
  }

  await page.exposeFunction("toBinding", async ({ call, id, method, options, bytes }) => {
    try {
      post({ call, result: describe(await objects[id][method](bytes ? Uint8Array.from(bytes) : options)) });
    } catch ({ name, message }) {
      post({ call, error: { name, message } });
    }
  });
  await page.addInitScript(installProxies);
}

function bytesIn({ buffer, byteOffset, byteLength }) {
  return [...new Uint8Array(buffer, byteOffset, byteLength)];
}

/** Runs in the page. */
function installProxies() {
  const METHODS = `requestDevice connect getPrimaryServices getCharacteristics readValue startNotifications
    writeValueWithResponse writeValueWithoutResponse`.split(/\s+/);
  const [proxies, calls] = [[], []];
  const viewOf = (bytes) => new DataView(Uint8Array.from(bytes).buffer);

  function ask(id, method, argument) {
    const given = argument instanceof Uint8Array ? { bytes: [...argument] } : { options: argument };
    return new Promise((resolve, reject) => {
      window.toBinding({ call: calls.push({ resolve, reject }) - 1, id, method, ...given });
    });
  }

  function revive(described) {
    if (Array.isArray(described)) return described.map(revive);
    if (!described || described.bytes) return described && viewOf(described.bytes);
    const { id, gatt, ...fields } = described;
    const proxy = Object.assign((proxies[id] ??= new EventTarget()), fields);
    for (const method of METHODS) proxy[method] = (argument) => ask(id, method, argument);
    proxy.disconnect = () => void ((proxy.connected = false), ask(id, "disconnect"));
    if (gatt) proxy.gatt = Object.assign(revive(gatt), { device: proxy });
    return proxy;
  }

  window.fromBinding = ({ call, result, error, id, type, bytes }) => {
    if (error) return calls[call].reject(new DOMException(error.message, error.name));
    if (!type) return calls[call].resolve(revive(result));
    if (bytes) proxies[id].value = viewOf(bytes);
    else proxies[id].gatt.connected = false;
    proxies[id].dispatchEvent(new Event(type));
  };
  Object.defineProperty(navigator, "bluetooth", { value: revive({ id: 0 }) });
}
