// The sample data is from the Bluetooth Core Specification, volume 3, part H, appendix D.
import assert from "node:assert/strict";
import { privateAddress, resolves } from "../../../hosts/desktop/security/addresses.js";
import { KeyPair } from "../../../hosts/desktop/security/key-pair.js";
import { SeededRandom } from "../../../hosts/desktop/security/random.js";
import { ah, f4, f5, f6 } from "../../../hosts/desktop/security/toolbox.js";
import { unhex } from "../../support/world.js";

/** The specification prints the most significant byte first. */
const value = (text) => unhex(text).reverse();

describe("the virtual radio's cryptography", () => {
  const nonces = [value("d5cb8454d177733effffb2ec712baeab"), value("a6e8e7cc25a75f6e216583f7ff3dc4cf")];
  const addresses = ["56123737bfce", "a713702dcfc1"].map((address) => Uint8Array.of(0, ...value(address)));
  const macKey = value("2965f176a1084a02fd3f6a20ce636e20");

  it("gives the specification's results", () => {
    const u = value("20b003d2f297be2c5e2c83a7e9f9a5b9eff49111acf4fddbcc0301480e359de6");
    const v = value("55188b3d32f6bb9a900afcfbeed4e72a59cb9ac2f19d7cfb6b4fdd49f47fc5fd");
    assert.deepEqual(f4(u, v, nonces[0], 0), value("f2c916f107a9bd1cf1eda1bea974872d"));

    const dhKey = value("ec0234a357c8ad05341010a60a397d9b99796b13b4f866f1868d34f373bfa698");
    assert.deepEqual(f5(dhKey, nonces, addresses), { macKey, longTermKey: value("6986791169d7cd23980522b594750a38") });

    const check = f6(macKey, nonces, value("12a3343bb453bb5408da42d20c2d0fc8"), value("010102"), addresses);
    assert.deepEqual(check, value("e3c473989cd0e8c5d26c0b09da958f61"));
    assert.deepEqual(ah(value("ec0234a357c8ad05341010a60a397d9b"), value("708194")), value("0dfbaa"));
  });

  it("resolves each new private address with its own key alone", () => {
    const random = new SeededRandom("test");
    const [own, other] = [random.bytes(16), random.bytes(16)];
    const [first, second] = [privateAddress(own, random), privateAddress(own, random)];
    assert.notDeepEqual(first, second);
    assert.deepEqual([resolves(first, own), resolves(second, own), resolves(first, other)], [true, true, false]);
  });

  it("agrees on a key, but not with its own public key or one off the curve", () => {
    const random = new SeededRandom("test");
    const [own, peer] = [KeyPair.draw(random), KeyPair.draw(random)];
    assert.equal(own.agree(peer.publicKey).length, 32);
    assert.deepEqual(own.agree(peer.publicKey), peer.agree(own.publicKey));
    assert.equal(own.agree(own.publicKey), undefined);
    assert.equal(own.agree(peer.publicKey.with(40, peer.publicKey[40] ^ 1)), undefined);
  });
});
